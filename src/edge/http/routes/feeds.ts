import { Hono } from 'hono'
import type { z } from 'zod'
import { LIMITS } from '../../../common/events/limits.ts'
import { fingerprint } from '../../../common/hash.ts'
import { assignTemplate } from '../../../engine/templates/rollout.ts'
import { type PageRequest, servePage } from '../../paging/page.ts'
import { readJson } from '../body.ts'
import type { AppEnv } from '../deployment.ts'
import { parse } from '../errors.ts'
import { authorizeViewer, paramsOf, requireFeed } from '../feed-request.ts'
import { DEFAULT_LIMIT, pageBody, pageParams } from '../page-params.ts'
import { presentPage } from '../present.ts'
import { timed } from '../request-record.ts'

export const feedRoutes = new Hono<AppEnv>().on(['GET', 'POST'], '/:feed', async (c) => {
  const { caller, deployment, record } = c.var
  const { catalog } = deployment
  const feed = requireFeed(deployment, c.req.param('feed'))
  record.feed = feed.name
  record.trace = deployment.metrics?.startTrace()
  const query = parse(pageParams, c.req.query())
  const body: z.output<typeof pageBody> =
    c.req.method === 'POST' ? parse(pageBody, await readJson(c.req.raw, LIMITS.pageBodyBytes)) : {}
  const request: PageRequest = {
    feed: feed.name,
    viewerId: authorizeViewer(caller, body.viewer ?? query.viewer, feed),
    limit: body.limit ?? query.limit ?? DEFAULT_LIMIT,
    cursor: body.cursor ?? query.cursor,
    seen: { filters: body.bloom_filters ?? [], fingerprints: body.seen_ids?.map(fingerprint) ?? [] },
    params: paramsOf(feed, { ...c.req.query(), ...body.params }),
    meta: feed.meta,
    templateFor(viewerKey) {
      // Record the template at once, so that a request that fails later is still counted under it.
      record.template = assignTemplate(feed, viewerKey)
      return catalog.template(record.template)
    },
    tracer: record.trace,
  }
  const replicaKey = request.viewerId ?? c.req.header('CF-Connecting-IP') ?? ''
  const nearestShards = deployment.shards.near(c.req.raw, replicaKey)
  const page = await timed(record, 'feed', () =>
    servePage(request, deployment.services(c.executionCtx, nearestShards)),
  )
  record.template = page.template
  record.items = page.elements.length
  record.degraded = page.degraded
  record.cause = page.causes?.join('\n') || undefined
  return c.json(presentPage(page, caller))
})
