import type { HistoryEntry, PostContent, Towers } from '../../src/common/model/types.ts'
import { similarity } from '../../src/common/model/vectors.ts'
import { mean, quantiles } from './statistics.ts'

export interface DatedPost extends PostContent {
  readonly createdAt: number
}

export interface Action extends HistoryEntry {
  readonly userId: string
}

const NEWEST = 100

/**
 * Ranks the 100 newest posts by similarity alone, at each first action from `from` on that goes to one
 * of them and has a history before it. Posts and actions run oldest first.
 */
export async function measureHeldOut(
  towers: Towers,
  posts: readonly DatedPost[],
  actions: readonly Action[],
  from: number,
): Promise<object> {
  const embedded = await towers.embedPosts(posts)
  const vectors = new Map(posts.map(({ id }, index) => [id, embedded[index] ?? new Int8Array()]))
  const results: { rank: number; chosen: number; other: number }[] = []

  for (const [userId, own] of Map.groupBy(actions, (action) => action.userId)) {
    for (const [index, { post, at }] of own.entries()) {
      if (at < from || own.findIndex((action) => action.post.id === post.id) < index) continue
      const history = own.filter((action) => action.at < at)
      const ids = eligibleIds(posts, userId, history, at)
      const viewer = ids.includes(post.id) && (await towers.embedViewer(userId, history))
      if (!viewer) continue
      const score = (id: string): number => similarity(viewer, vectors.get(id) ?? new Int8Array())
      const chosen = score(post.id)
      const others = ids.filter((id) => id !== post.id).map(score)
      results.push({ rank: others.filter((other) => other >= chosen).length, chosen, other: others[0] ?? 0 })
    }
  }
  return {
    targets: results.length,
    hr10: mean(results.map(({ rank }) => Number(rank < 10))),
    ndcg10: mean(results.map(({ rank }) => (rank < 10 ? 1 / Math.log2(rank + 2) : 0))),
    chosen: quantiles(results.map(({ chosen }) => chosen)),
    newestOther: quantiles(results.map(({ other }) => other)),
  }
}

function eligibleIds(
  posts: readonly DatedPost[],
  userId: string,
  history: readonly Action[],
  at: number,
): string[] {
  const done = new Set(history.map(({ post }) => post.id))
  const ids: string[] = []
  for (let index = posts.findLastIndex(({ createdAt }) => createdAt <= at); ids.length < NEWEST; index--) {
    const post = posts[index]
    if (!post) break
    if (post.authorId !== userId && !done.has(post.id)) ids.push(post.id)
  }
  return ids
}
