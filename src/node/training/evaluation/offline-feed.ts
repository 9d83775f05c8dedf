import {
  DEFAULT_EDGE_WEIGHTS,
  type EdgeWeights,
  edgeScore,
  edgeTerms,
} from '../../../common/model/edge-score.ts'
import { type RankerModel, rankerIn } from '../../../common/model/ranker/ranker.ts'
import type { Session } from '../../../common/model/runtime.ts'
import { OnnxTowers } from '../../../common/model/towers.ts'
import type { ModelFiles, Towers } from '../../../common/model/types.ts'
import type { VectorIndex } from '../../../common/model/vector-index.ts'
import { summarizeViewer, type ViewerSummary } from '../../../common/model/viewer-summary.ts'
import { type ActionWeights, type Predictions, weigh } from '../../../common/model/weighted-score.ts'
import type { Log, LoggedPost } from '../dataset.ts'
import { nodeIndex, nodeRuntime } from '../node-runtime.ts'
import type { Replay } from '../replay/replay.ts'

export interface Ranked {
  readonly post: LoggedPost
  readonly score: number
  readonly predictions?: Predictions | undefined
}

/** What the bundled For You takes from each source. */
const LIMITS = { inNetwork: 400, twoTower: 400, popular: 100, recent: 100 }

/** For You over a replay: its sources, and the functions that its scorers call. */
export class OfflineFeed {
  readonly ranker: RankerModel
  readonly #replay: Replay
  readonly #towers: Towers
  readonly #session: Session
  readonly #weights: EdgeWeights
  readonly #vectors: readonly Int8Array[]
  readonly #index: VectorIndex
  #indexed = 0

  static async create(model: ModelFiles, log: Log, replay: Replay): Promise<OfflineFeed> {
    const { ranker, graph } = rankerIn(model)
    const towers = new OnnxTowers(model, nodeRuntime())
    const session = await nodeRuntime()(graph)
    return new OfflineFeed(ranker, replay, towers, session, await towers.embedPosts(log.posts))
  }

  private constructor(
    ranker: RankerModel,
    replay: Replay,
    towers: Towers,
    session: Session,
    vectors: Int8Array[],
  ) {
    this.ranker = ranker
    this.#replay = replay
    this.#towers = towers
    this.#session = session
    this.#weights = towers.manifest.edge ?? DEFAULT_EDGE_WEIGHTS
    this.#vectors = vectors
    this.#index = nodeIndex(towers.dimensions)
  }

  /** Moves the replay on to `now`. */
  async readerAt(userId: string, now: number): Promise<ViewerSummary> {
    this.#replay.advance(now)
    const history = this.#replay.history(userId, this.#towers.historyLength)
    return summarizeViewer(userId, now, history, await this.#towers.embedViewer(userId, history))
  }

  /** Retrieval and the edge score, best first. */
  edge(reader: ViewerSummary): Ranked[] {
    const scored = Array.from(this.#retrieve(reader), (post) => {
      const candidate = this.#replay.candidate(reader.id, post, this.#vectors[post.slot])
      return { post, score: edgeScore(edgeTerms(reader, candidate), this.#weights) }
    })
    return scored.sort((a, b) => b.score - a.score)
  }

  /** The best of the edge order, in the ranker's order. */
  async rerank(
    reader: ViewerSummary,
    surface: string | undefined,
    edge: readonly Ranked[],
    weighing: ActionWeights,
  ): Promise<Ranked[]> {
    const best = edge.slice(0, this.ranker.spec.slots)
    const posts = best.map(({ post }) => post)
    const predicted = await this.predict(reader, surface, posts)
    const candidates = best.map(({ post, score }, index) => {
      return { post, edgeScore: score, predictions: predicted[index], videoMs: post.videoMs }
    })
    const weighed = weigh(candidates, weighing)
    return candidates
      .map((candidate, index) => ({ ...candidate, score: weighed[index]?.score ?? 0 }))
      .sort((a, b) => b.score - a.score)
  }

  predict(
    reader: ViewerSummary,
    surface: string | undefined,
    posts: readonly LoggedPost[],
  ): Promise<Predictions[]> {
    const candidates = posts.map((post) => this.#replay.candidate(reader.id, post))
    return this.ranker.predict({ reader, surface, candidates }, this.#session)
  }

  #retrieve({ id, vector }: ViewerSummary): Set<LoggedPost> {
    const replay = this.#replay
    const eligible = replay.eligibleFor(id)
    const followed = replay.followedBy(id)
    const isInNetwork = (post: LoggedPost): boolean => followed.has(post.authorId) && eligible(post)
    return new Set([
      ...(followed.size > 0 ? replay.newest(LIMITS.inNetwork, isInNetwork) : []),
      ...(vector ? this.#nearest(vector, eligible) : []),
      ...replay.hottest.best(LIMITS.popular, eligible),
      ...replay.newest(LIMITS.recent, eligible),
    ])
  }

  #nearest(vector: Int8Array, eligible: (post: LoggedPost) => boolean): LoggedPost[] {
    const { posts } = this.#replay
    for (const own of this.#vectors.slice(this.#indexed, posts.length)) this.#index.set(this.#indexed++, own)
    const nearest = this.#index.nearest(vector, LIMITS.twoTower, (slot) =>
      eligible(posts[slot] as LoggedPost),
    )
    return nearest.flatMap(({ slot }) => posts[slot] ?? [])
  }
}
