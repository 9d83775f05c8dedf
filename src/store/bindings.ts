import type { PostShardObject } from './shard/object.ts'
import type { ViewerObject } from './viewer/object.ts'

/** The storage that `wrangler.toml` binds. */
export interface Bindings {
  readonly VIEWERS: DurableObjectNamespace<ViewerObject>
  readonly POST_SHARDS: DurableObjectNamespace<PostShardObject>
  readonly FRESHET_KV: KVNamespace
}
