import { Hono } from 'hono'
import type { z } from 'zod'
import { fingerprint } from '../../core/hash.ts'
import type { Feed } from '../../feed/catalog.ts'
import { type PageRequest, servePage } from '../../feed/page.ts'
import { assignTemplate } from '../../feed/rollout.ts'
import { type Caller, forbidden, unauthorized } from '../auth.ts'
import { readJson } from '../body.ts'
import type { AppEnv } from '../deployment.ts'
import { ApiError, parse } from '../errors.ts'
import { DEFAULT_LIMIT, pageBody, pageParams } from '../page-params.ts'
import { presentPage } from '../present.ts'

export const feedRoutes = new Hono<AppEnv>().on(['GET', 'POST'], '/:feed', async (c) => {
  const { caller, deployment } = c.var
  const { catalog } = deployment
  const name = c.req.param('feed')
  const feed = catalog.feed(name)
  if (!feed) throw new ApiError(404, 'unknown_feed', `There is no feed named ${name}`)

  const query = parse(pageParams, c.req.query())
  const body: z.output<typeof pageBody> =
    c.req.method === 'POST' ? parse(pageBody, await readJson(c.req.raw)) : {}
  const request: PageRequest = {
    feed: feed.name,
    viewerId: viewerOf(caller, body.viewer ?? query.viewer, feed),
    limit: body.limit ?? query.limit ?? DEFAULT_LIMIT,
    cursor: body.cursor ?? query.cursor,
    seen: { filters: body.bloom_filters ?? [], fingerprints: body.seen_ids?.map(fingerprint) ?? [] },
    templateFor: (viewerKey) => catalog.template(assignTemplate(feed, viewerKey)),
  }
  return c.json(presentPage(await servePage(request, deployment.services(c.executionCtx))))
})

function viewerOf(caller: Caller, asked: string | undefined, feed: Feed): string | undefined {
  if (caller.role === 'viewer') {
    if (asked !== undefined && asked !== caller.viewerId)
      throw forbidden("A token reads only its own viewer's feeds")
    return caller.viewerId
  }
  if (caller.role === 'backend') return asked
  if (asked !== undefined) throw unauthorized("Reading as a viewer takes the API key or that viewer's token")
  if (!feed.public) throw unauthorized(`The feed ${feed.name} is not public`)
  return undefined
}
