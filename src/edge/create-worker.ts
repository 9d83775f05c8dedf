import type { ConsoleAssets } from '../common/api/console.ts'
import type { ModelFiles } from '../common/model/types.ts'
import type { Definition } from '../engine/core/components/component.ts'
import { Catalog } from '../engine/templates/catalog.ts'
import type { TemplateFiles } from '../engine/templates/template-library.ts'
import { createApp } from './http/app.ts'
import { consoleRoutes } from './http/routes/console.ts'
import type { Env } from './http/settings.ts'
import { edgeTowers } from './model/edge-towers.ts'
import { PostShardObject } from './storage/post-shard/object.ts'
import { ViewerObject } from './storage/viewer/object.ts'

/** What `freshet build` gathers for a Worker, which has no files to read. */
export interface Bundle {
  readonly templates: TemplateFiles
  readonly model: ModelFiles
  /** The project's own components, for templates to name beside the built-in ones. */
  readonly components?: readonly Definition[]
  /** Without it, the Worker has no `/console`. */
  readonly console?: ConsoleAssets | undefined
}

/** The objects' methods are how Freshet talks to itself, and no part of its API. */
type ObjectClass = new (state: DurableObjectState, env: Env) => object

export interface Worker {
  readonly handler: {
    fetch(request: Request, env: Env, execution: ExecutionContext): Response | Promise<Response>
  }
  readonly Viewer: ObjectClass
  readonly PostShard: ObjectClass
}

/**
 * @example
 * import bundle from 'freshet-bundle'
 *
 * const { handler, Viewer, PostShard } = createWorker(bundle)
 * export default handler
 * export { PostShard, Viewer }
 */
export function createWorker({ templates, model, components, console: assets }: Bundle): Worker {
  const towers = edgeTowers(model)
  const app = createApp(new Catalog(templates, components), towers)
  if (assets) app.route('/', consoleRoutes(assets, templates))

  class PostShard extends PostShardObject {
    constructor(state: DurableObjectState, env: Env) {
      super(state, env, towers)
    }
  }

  return { handler: { fetch: app.fetch }, Viewer: ViewerObject, PostShard }
}
