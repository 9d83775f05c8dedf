import { Hono } from 'hono'
import type { Catalog } from '../feed/catalog.ts'
import type { Towers } from '../model/types.ts'
import { type AppEnv, Deployment } from './deployment.ts'
import { ApiError, errorResponse } from './errors.ts'
import { eventRoutes } from './routes/events.ts'
import { feedRoutes } from './routes/feeds.ts'
import { postRoutes } from './routes/posts.ts'
import { previewRoutes } from './routes/preview.ts'
import type { Env } from './settings.ts'

export function createApp(catalog: Catalog, towers: Towers): Hono<AppEnv> {
  const deployments = new WeakMap<Env, Deployment>()
  const app = new Hono<AppEnv>()

  app.use(async (c, next) => {
    const deployment = deployments.get(c.env) ?? new Deployment(c.env, catalog, towers)
    deployments.set(c.env, deployment)
    c.set('deployment', deployment)
    // Every answer is one caller's, as of one moment.
    c.header('Cache-Control', 'private, no-store')
    await next()
  })
  app.use('/v1/*', async (c, next) => {
    c.set('caller', await c.var.deployment.authenticator.identify(c.req.header('Authorization')))
    await next()
  })

  app.get('/health', (c) => c.json({ status: 'ok' }))
  app.route('/v1/events', eventRoutes)
  app.route('/v1/feeds', feedRoutes)
  app.route('/v1/posts', postRoutes)
  app.route('/v1/preview', previewRoutes)

  app.notFound((c) =>
    errorResponse(new ApiError(404, 'not_found', `There is no route ${c.req.method} ${c.req.path}`)),
  )
  app.onError(errorResponse)
  return app
}
