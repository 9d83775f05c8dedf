import type { VectorIndex } from '../../../common/model/vector-index.ts'
import type { ViewerSummary } from '../../../common/model/viewer-summary.ts'
import type { LoggedPost } from '../dataset.ts'
import { nodeIndex } from '../node-runtime.ts'
import type { Replay } from '../replay/replay.ts'

/** How many posts each source gives, and how old they may be. */
export interface SourceLimits {
  readonly inNetwork?: number
  readonly similar: readonly { readonly count: number; readonly maxAge: number }[]
  readonly popular: number
  readonly newest: number
  readonly maxAge: number
}

/** The shards' searches, over a replay. */
export class OfflineRetrieval {
  readonly #replay: Replay
  readonly #vectors: readonly Int8Array[]
  readonly #index: VectorIndex
  #indexed = 0

  /** `vectors` holds one for each post of the log, in its order. */
  constructor(replay: Replay, vectors: readonly Int8Array[], dimensions: number) {
    this.#replay = replay
    this.#vectors = vectors
    this.#index = nodeIndex(dimensions)
  }

  /** The posts that the sources find among those that the viewer has neither written nor acted on. */
  retrieve({ id, now, vector }: ViewerSummary, limits: SourceLimits): LoggedPost[] {
    const replay = this.#replay
    const isEligible = replay.eligibleFor(id)
    const within = (maxAge: number) => (post: LoggedPost) => post.time > now - maxAge && isEligible(post)
    const accept = within(limits.maxAge)
    const followed = replay.followedBy(id)
    const inNetworkCount = followed.size > 0 ? (limits.inNetwork ?? 0) : 0
    const found = [
      replay.newest(inNetworkCount, (post) => followed.has(post.authorId) && accept(post)),
      ...limits.similar.map(({ count, maxAge }) =>
        vector ? this.#nearest(vector, count, within(maxAge)) : [],
      ),
      replay.hottest.best(limits.popular, accept),
      replay.newest(limits.newest, accept),
    ]
    return [...new Set(found.flat())]
  }

  #nearest(vector: Int8Array, count: number, accept: (post: LoggedPost) => boolean): LoggedPost[] {
    const { posts } = this.#replay
    for (const added of this.#vectors.slice(this.#indexed, posts.length))
      this.#index.set(this.#indexed++, added)
    const nearest = this.#index.nearest(vector, count, (slot) => accept(posts[slot] as LoggedPost))
    return nearest.flatMap(({ slot }) => posts[slot] ?? [])
  }
}
