import type { ConsoleAssets } from '../common/api/console.ts'
import { declareActions } from '../common/events/actions.ts'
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

/** The files that `freshet build` bundles into a Worker, because a Worker has no file system to read them from. */
export interface Bundle {
  readonly templates: TemplateFiles
  readonly model: ModelFiles
  /** The project's own components, which templates can name like the built-in ones. */
  readonly components?: readonly Definition[]
  /** The console's script, styles and icon. Without them, the Worker does not serve `/console`. */
  readonly console?: ConsoleAssets | undefined
}

/** A Durable Object class. Its methods are left out of the type, because they are internal to Freshet. */
type ObjectClass = new (state: DurableObjectState, env: Env) => object

export interface Worker {
  readonly handler: {
    fetch(request: Request, env: Env, execution: ExecutionContext): Response | Promise<Response>
  }
  readonly Viewer: ObjectClass
  readonly PostShard: ObjectClass
}

/**
 * Creates the Worker's request handler and the two Durable Object classes that it must export.
 *
 * @example
 * import bundle from 'freshet-bundle'
 *
 * const { handler, Viewer, PostShard } = createWorker(bundle)
 * export default handler
 * export { PostShard, Viewer }
 */
export function createWorker({ templates, model, components, console: assets }: Bundle): Worker {
  const towers = edgeTowers(model)
  const catalog = new Catalog(templates, components)
  declareActions(catalog.actions)
  const app = createApp(catalog, towers)
  if (assets) app.route('/', consoleRoutes(assets, templates))

  class PostShard extends PostShardObject {
    constructor(state: DurableObjectState, env: Env) {
      super(state, env, towers)
    }
  }

  return { handler: { fetch: app.fetch }, Viewer: ViewerObject, PostShard }
}
