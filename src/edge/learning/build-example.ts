// Rebuilds the moment just before an action, so that the learner can be told what was chosen among what.
import { ALTERNATIVES, type Alternative, type Example, makeExample } from '../../common/learning/example.ts'
import type { EngagementStats } from '../../common/model/activity.ts'
import type { HistoryEntry, Towers } from '../../common/model/types.ts'
import { summarizeViewer } from '../../common/model/viewer-summary.ts'
import { embedViewer, searchVector } from '../../common/model/viewer-vectors.ts'
import { seededRandom } from '../../common/random.ts'
import type { PostStore, ViewerRecord } from '../../engine/core/ports.ts'
import { loadHistory } from '../../engine/timeline/history.ts'
import type { Bindings } from '../storage/objects/bindings.ts'
import type { ExampleAction } from '../storage/post-shard/writes/examples.ts'
import { ShardedPostStore } from '../storage/posts/post-store.ts'
import type { Shards } from '../storage/posts/shards.ts'
import { NOTHING_SEEN, SeenSet } from '../storage/seen/seen-set.ts'
import { openViewerStore } from '../storage/viewer/viewer-store.ts'
import { type LoadedPage, loadPages, type Offer, retrieve } from './alternatives.ts'
import { pagesServedBefore } from './served-pages.ts'

export interface LearningSources {
  readonly env: Bindings
  readonly shards: Shards
  readonly towers: Towers
}

/** The engagement, just before the action's batch, of every post that has changed since. */
type Earlier = ReadonlyMap<string, EngagementStats>

/**
 * An action on a post that Freshet served is compared with the rest of its page. Any other is compared with
 * what retrieval finds, less what was served. Gives undefined where retrieval would have missed the post,
 * since no weights could have helped it. `now` is when the action arrived.
 */
export async function buildExample(
  action: ExampleAction,
  now: number,
  { env, shards, towers }: LearningSources,
): Promise<Example | undefined> {
  const { userId, postId } = action
  const posts = new ShardedPostStore(shards, async () => new SeenSet(NOTHING_SEEN))
  const [store, served] = await Promise.all([
    openViewerStore(env, { viewerId: userId, historyLength: towers.historyLength, stateKeys: [] }),
    pagesServedBefore(env, userId, now),
  ])
  const { record } = store
  const [pages, actions] = await Promise.all([loadPages(served, posts), loadHistory(record.actions, posts)])
  const page = pages.find(({ offers }) => offers.some(({ view }) => view.content.id === postId))

  const knownAt = Math.min(page?.at ?? now, action.at, now)
  const history = actions.filter(({ post, at }) => at < knownAt && post.id !== postId)
  const vectors = await embedViewer(towers, userId, history, record.interests)
  const seen = page ? undefined : new SeenSet({ filters: await store.seenFilters(), fingerprints: [] })
  const offers = page?.offers ?? (await unserved(posts, now, searchVector(vectors, seededRandom(now)), pages))

  // This is asked last, so that it covers every change that the posts above could show.
  const earlier: Earlier = new Map(
    (await shards.callAll((shard, config) => shard.engagementBefore(config, now))).flat(),
  )
  const chosen = offers.find(({ view }) => view.content.id === postId)
  if (!chosen || !earlier.has(postId) || !wasRetrievable(chosen, offers, earlier)) return undefined

  const isOpen = couldActOn(record, now)
  const others = offers.filter(
    (offer) => offer !== chosen && isOpen(offer) && !seen?.has(offer.view.content.id),
  )
  const viewer = summarizeViewer(
    userId,
    now,
    history.map((entry) => entryBefore(entry, earlier)),
    vectors,
  )
  const alternatives = others.map((offer) => alternativeOf(offer, earlier))
  return others.length > 0 ? makeExample(viewer, alternativeOf(chosen, earlier), alternatives) : undefined
}

async function unserved(
  posts: PostStore,
  now: number,
  vector: Int8Array | undefined,
  pages: readonly LoadedPage[],
): Promise<Offer[]> {
  const served = new Set(pages.flatMap(({ offers }) => offers.map(({ view }) => view.content.id)))
  return (await retrieve(posts, now, vector)).filter(({ view }) => !served.has(view.content.id))
}

/** Whether a post that only its popularity retrieved was among the most popular before the action too. */
function wasRetrievable(chosen: Offer, offers: readonly Offer[], earlier: Earlier): boolean {
  if (!chosen.isOnlyPopular) return true
  const { heat } = alternativeOf(chosen, earlier).activity
  if (heat === undefined) return false
  const hotter = offers.filter((offer) => (alternativeOf(offer, earlier).activity.heat ?? -Infinity) > heat)
  return hotter.length < ALTERNATIVES.popular - 1
}

/** Tells the posts that were open to a first action: not the viewer's own, not acted on, and not removed. */
function couldActOn({ id, actions }: ViewerRecord, now: number): (offer: Offer) => boolean {
  const actedOn = new Set(actions.filter(({ at }) => at < now + 1).map(({ postId }) => postId))
  return ({ view: { content } }) =>
    content.authorId !== id && !actedOn.has(content.id) && content.visibility !== 'drop'
}

function alternativeOf({ view: { post, content }, position }: Offer, earlier: Earlier): Alternative {
  const activity = earlier.get(content.id) ?? content
  return { post: content, time: post.time, activity, vector: content.vector, position }
}

function entryBefore(entry: HistoryEntry, earlier: Earlier): HistoryEntry {
  const stats = earlier.get(entry.post.id)
  return stats ? { ...entry, audience: stats.audience } : entry
}
