import { type Context, Hono } from 'hono'
import { z } from 'zod'
import type { FeedItem, StoredPost } from '../../../common/api/page.ts'
import { id } from '../../../common/events/values.ts'
import { metaSchema } from '../../../engine/core/meta.ts'
import type { Template } from '../../../engine/templates/template.ts'
import { loadViews } from '../../../engine/timeline/views.ts'
import type { PageRequest } from '../../paging/open-request.ts'
import { servePage } from '../../paging/page.ts'
import { ShardedPostStore } from '../../storage/posts/post-store.ts'
import { NOTHING_SEEN, SeenSet } from '../../storage/seen/seen-set.ts'
import type { AppEnv } from '../deployment.ts'
import { ApiError, parse } from '../errors.ts'
import { signedInViewer } from '../feed-request.ts'
import { viewerParams } from '../page-params.ts'
import { presentPage, presentPost, presentView } from '../present.ts'
import { nearestServices } from './feeds.ts'

const params = z.object({ id })

/** A viewer's post is a feed of one item, so that it passes the same last gate as any other. */
const ONE_POST = '{ _type: PostsByIdSource, ids: [$id], source: post }'
let onePost: Template | undefined

/** The route's pattern allows slashes in an id, as in an AT URI. */
export const postRoutes = new Hono<AppEnv>().get('/:id{.+}', async (c) => {
  const viewerId = signedInViewer(c.var.caller, parse(viewerParams, c.req.query()).viewer)
  const { id } = parse(params, c.req.param())
  const post = viewerId === undefined ? await storedPost(c, id) : await itemFor(c, id, viewerId)
  // A hidden post gets the same answer as one that never was.
  if (!post) throw new ApiError(404, 'unknown_post', `There is no post with the id ${id}`)
  return c.json(post)
})

async function itemFor(c: Context<AppEnv>, id: string, viewerId: string): Promise<FeedItem | undefined> {
  onePost ??= c.var.deployment.catalog.preview(ONE_POST)
  const template = onePost
  const request: PageRequest = {
    feed: '(post)',
    viewerId,
    limit: 1,
    cursor: undefined,
    seen: NOTHING_SEEN,
    params: new Map([['id', id]]),
    meta: metaSchema.parse({}),
    templateFor: () => template,
  }
  return presentPage(await servePage(request, nearestServices(c, viewerId)), c.var.caller).items[0]
}

/** The post as it is stored, with no filters applied. */
async function storedPost(c: Context<AppEnv>, id: string): Promise<StoredPost | undefined> {
  const reader = { caller: c.var.caller }
  const store = new ShardedPostStore(c.var.deployment.shards, async () => new SeenSet(NOTHING_SEEN))
  const post = (await store.get([id])).get(id)
  if (!post) return undefined
  const [view] = await loadViews([id], store)
  if (view) return presentView(view, reader)
  const reposted = post.repostOf === undefined ? undefined : { id: post.repostOf, unavailable: true }
  return { ...presentPost(post, reader), reposted }
}
