// What the reader has to do with the items of a page, which an app needs in order to draw their buttons.
import { messageOf } from '../../common/errors.ts'
import type { Element } from '../../engine/core/element.ts'
import type { ViewerRecord } from '../../engine/core/ports.ts'
import { type Author, involvedPosts, type Post } from '../../engine/core/post.ts'
import type { ShardedPostStore } from '../storage/posts/post-store.ts'
import type { ViewerStore } from '../storage/viewer/viewer-store.ts'

export interface ViewerState {
  readonly followed: ReadonlySet<string>
  readonly requested: ReadonlySet<string>
  /** The viewer's actions, by post. */
  readonly actions: ReadonlyMap<string, readonly string[]>
  /** Set where the older actions could not be read, so that `actions` has only those of the history. */
  readonly failure?: string | undefined
  /** By original post, the followed accounts whose reposts of it were folded into its item. */
  readonly reposters: ReadonlyMap<string, readonly Author[]>
}

const MAX_REPOSTERS = 5

/** Whether the record lacks some of the viewer's actions, so that the shards must be asked for them. */
export function hasOlderActions({ actions }: ViewerRecord, historyLength: number): boolean {
  return actions.length >= historyLength
}

/** Gathers the state from what the request has loaded anyway. Gives undefined for a signed-out reader. */
export async function viewerStateOf(
  elements: readonly Element[],
  viewerStore: ViewerStore,
  posts: ShardedPostStore,
  historyLength: number,
): Promise<ViewerState | undefined> {
  const { record } = viewerStore
  if (record.id === undefined) return undefined
  const followed = new Set(record.relations.follow)
  const postIds = elements.flatMap(({ view }) => (view ? involvedPosts(view) : [])).map(({ id }) => id)
  const actions = hasOlderActions(record, historyLength)
    ? await actionsFromShards(postIds, posts, viewerStore).then(
        (actions) => ({ actions }),
        // A Viewer of the first release cannot be asked, and a page is worth more than its oldest likes.
        (error) => ({ actions: actionsInHistory(record), failure: messageOf(error) }),
      )
    : { actions: actionsInHistory(record) }
  const reposts = posts
    .loadedRepostsOf(new Set(postIds))
    .filter((repost) => isShownAsReposter(repost, record, followed))
  return {
    followed,
    requested: new Set(record.requested),
    ...actions,
    reposters: repostersOf(elements, reposts),
  }
}

function actionsInHistory({ actions }: ViewerRecord): Map<string, string[]> {
  return byPost(actions.map(({ postId, action }) => [postId, action]))
}

/** A replica has no table of actions, so only for posts that came from one is the viewer's own object asked. */
async function actionsFromShards(
  postIds: readonly string[],
  posts: ShardedPostStore,
  viewerStore: ViewerStore,
): Promise<Map<string, readonly string[]>> {
  const unanswered = postIds.filter((id) => !posts.actionsOn(id))
  const asked = byPost(unanswered.length > 0 ? await viewerStore.actionsOn(unanswered) : [])
  return new Map(postIds.map((id) => [id, posts.actionsOn(id) ?? asked.get(id) ?? []]))
}

function byPost(actions: readonly (readonly [postId: string, action: string])[]): Map<string, string[]> {
  const groups = Map.groupBy(actions, ([postId]) => postId)
  return new Map([...groups].map(([postId, group]) => [postId, group.map(([, action]) => action)]))
}

function isShownAsReposter(repost: Post, record: ViewerRecord, followed: ReadonlySet<string>): boolean {
  const { authorId, visibility, subscribersOnly, sensitive } = repost
  if (!followed.has(authorId) || visibility === 'drop' || subscribersOnly || sensitive) return false
  const { block, blocked_by, mute } = record.relations
  return ![block, blocked_by, mute, record.withoutReposts].some((ids) => ids?.includes(authorId))
}

function repostersOf(elements: readonly Element[], reposts: readonly Post[]): Map<string, Author[]> {
  const onPage = new Set(elements.map(({ view }) => view?.post.id))
  const newestFirst = reposts.toSorted((a, b) => b.time - a.time)
  const reposters = new Map<string, Author[]>()
  for (const [originalId = '', group] of Map.groupBy(newestFirst, ({ repostOf }) => repostOf)) {
    if (group.every(({ id }) => onPage.has(id))) continue
    const authors = new Map(group.map(({ author }) => [author.id, author]))
    reposters.set(originalId, [...authors.values()].slice(0, MAX_REPOSTERS))
  }
  return reposters
}
