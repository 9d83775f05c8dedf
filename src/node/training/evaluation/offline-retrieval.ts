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

/** Runs the searches that the shards would run, over a replay. */
export class OfflineRetrieval {
  readonly #replay: Replay
  readonly #vectors: readonly Int8Array[]
  readonly #index: VectorIndex
  #indexed = 0

  /** `vectors` has one vector for each post of the log, in the same order. */
  constructor(replay: Replay, vectors: readonly Int8Array[], dimensions: number) {
    this.#replay = replay
    this.#vectors = vectors
    this.#index = nodeIndex(dimensions)
  }

  /** The posts that the sources find among those that the viewer has neither written nor acted on. */
  retrieve({ id, now, vector }: ViewerSummary, limits: SourceLimits): LoggedPost[] {
    const replay = this.#replay
    const isEligible = replay.eligibleFor(id)
    const eligibleWithin = (maxAge: number) => (post: LoggedPost) =>
      post.time > now - maxAge && isEligible(post)
    const accept = eligibleWithin(limits.maxAge)
    const followed = replay.followedBy(id)
    const inNetworkCount = followed.size > 0 ? (limits.inNetwork ?? 0) : 0
    const found = [
      replay.newest(inNetworkCount, (post) => followed.has(post.authorId) && accept(post)),
      ...limits.similar.map(({ count, maxAge }) =>
        vector ? this.#nearest(vector, count, eligibleWithin(maxAge)) : [],
      ),
      replay.hottest.best(limits.popular, accept),
      replay.newest(limits.newest, accept),
    ]
    return [...new Set(found.flat())]
  }

  #nearest(vector: Int8Array, count: number, accept: (post: LoggedPost) => boolean): LoggedPost[] {
    const { posts } = this.#replay
    // Index the posts that the replay has reached since the last search.
    for (const added of this.#vectors.slice(this.#indexed, posts.length)) {
      this.#index.set(this.#indexed++, added)
    }
    const nearest = this.#index.nearest(vector, count, (slot) => accept(posts[slot] as LoggedPost))
    return nearest.flatMap(({ slot }) => posts[slot] ?? [])
  }
}
