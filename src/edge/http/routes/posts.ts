import { Hono } from 'hono'
import { z } from 'zod'
import type { StoredPost } from '../../../common/api/page.ts'
import { id } from '../../../common/events/values.ts'
import { loadViews } from '../../../engine/timeline/views.ts'
import { ShardedPostStore } from '../../storage/posts/post-store.ts'
import { NOTHING_SEEN, SeenSet } from '../../storage/seen/seen-set.ts'
import { requireBackend } from '../auth.ts'
import type { AppEnv } from '../deployment.ts'
import { ApiError, parse } from '../errors.ts'
import { presentPost, presentView } from '../present.ts'

const params = z.object({ id })

/**
 * Serves one stored post, with no filters applied. The route's pattern allows slashes in an id, as in an AT
 * URI.
 */
export const postRoutes = new Hono<AppEnv>().get('/:id{.+}', async (c) => {
  requireBackend(c.var.caller)
  const { id } = parse(params, c.req.param())
  const store = new ShardedPostStore(c.var.deployment.shards, async () => new SeenSet(NOTHING_SEEN))
  const post = (await store.get([id])).get(id)
  if (!post) throw new ApiError(404, 'unknown_post', `There is no post with the id ${id}`)
  const [view] = await loadViews([id], store)
  const reposted = post.repostOf === undefined ? undefined : { id: post.repostOf, unavailable: true }
  const stored: StoredPost = view
    ? presentView(view, c.var.caller)
    : { ...presentPost(post, c.var.caller), reposted }
  return c.json(stored)
})
