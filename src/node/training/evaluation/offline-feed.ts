import { ALTERNATIVES, makeExample } from '../../../common/learning/example.ts'
import { type BudgetState, spendOnExample, UNUSED_BUDGET } from '../../../common/learning/example-budget.ts'
import {
  initialState,
  type LearnerState,
  learn,
  learnedWeights,
} from '../../../common/learning/online-newton.ts'
import { edgeScore, edgeTerms } from '../../../common/model/edge-score.ts'
import { startingWeights } from '../../../common/model/edge-terms.ts'
import { knownTo } from '../../../common/model/ranker/known-posts.ts'
import { type RankerModel, rankerIn } from '../../../common/model/ranker/ranker.ts'
import type { Session } from '../../../common/model/runtime.ts'
import { OnnxTowers } from '../../../common/model/towers.ts'
import type { ModelFiles, Towers } from '../../../common/model/types.ts'
import { type Candidate, summarizeViewer, type ViewerSummary } from '../../../common/model/viewer-summary.ts'
import { embedViewer } from '../../../common/model/viewer-vectors.ts'
import { type ActionWeights, type Predictions, weigh } from '../../../common/model/weighted-score.ts'
import type { Log, LoggedPost } from '../dataset.ts'
import { nodeRuntime } from '../node-runtime.ts'
import type { Replay } from '../replay/replay.ts'
import { OfflineRetrieval, type SourceLimits } from './offline-retrieval.ts'

export interface Ranked {
  readonly post: LoggedPost
  readonly score: number
  readonly predictions?: Predictions | undefined
}

const DAY = 24 * 3_600_000

/** The sources of the bundled For You. A test compares them with its template. */
export const FOR_YOU_SOURCES: SourceLimits = {
  inNetwork: 300,
  similar: [
    { count: 200, maxAge: 2 * DAY },
    { count: 200, maxAge: 180 * DAY },
  ],
  popular: 150,
  newest: 150,
  maxAge: 180 * DAY,
}

/** Runs the For You feed offline over a replay, with the same sources, scoring functions and online learning. */
export class OfflineFeed {
  readonly ranker: RankerModel
  readonly #replay: Replay
  readonly #towers: Towers
  readonly #session: Session
  readonly #vectors: readonly Int8Array[]
  readonly #retrieval: OfflineRetrieval
  #learner: LearnerState
  #budget: BudgetState = UNUSED_BUDGET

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
    this.#vectors = vectors
    this.#retrieval = new OfflineRetrieval(replay, vectors, towers.dimensions)
    this.#learner = initialState(startingWeights(towers.manifest))
  }

  /** The end of the real data that the model was trained on. */
  get trainedUntil(): number {
    const { simulated, to } = this.#towers.manifest.trainedOn
    return simulated ? -Infinity : Date.parse(to)
  }

  /** Advances the replay to `now`, and summarizes the user at that time. */
  async viewerAt(userId: string, now: number): Promise<ViewerSummary> {
    this.#replay.advance(now)
    const history = this.#replay.history(userId, this.#towers.historyLength)
    return summarizeViewer(userId, now, history, await embedViewer(this.#towers, userId, history))
  }

  /** Retrieves candidates and sorts them by edge score, best first, with the weights learned so far. */
  edge(viewer: ViewerSummary): Ranked[] {
    const weights = learnedWeights(this.#learner) ?? startingWeights(this.#towers.manifest)
    const scored = this.#retrieval.retrieve(viewer, FOR_YOU_SOURCES).map((post) => {
      return { post, score: edgeScore(edgeTerms(viewer, this.#candidate(viewer, post)), weights) }
    })
    return scored.sort((a, b) => b.score - a.score)
  }

  /** Learns from the viewer's choice, within the same budget as a deployment. */
  learnFrom(viewer: ViewerSummary, chosen: LoggedPost): void {
    const budget = spendOnExample(this.#budget, viewer.id, viewer.now, 1)
    if (!budget) return
    this.#budget = budget
    const retrieved = this.#retrieval.retrieve(viewer, ALTERNATIVES)
    if (!retrieved.includes(chosen)) return
    const others = retrieved.filter((post) => post !== chosen).map((post) => this.#candidate(viewer, post))
    this.#learner = learn(this.#learner, makeExample(viewer, this.#candidate(viewer, chosen), others))
  }

  /**
   * Reorders the top of the edge ranking with the ranker. If the ranker may not be asked about them, returns
   * the edge ranking.
   */
  async rerank(
    viewer: ViewerSummary,
    surface: string | undefined,
    edge: readonly Ranked[],
    weights: ActionWeights,
  ): Promise<readonly Ranked[]> {
    const { spec } = this.ranker
    const best = knownTo(spec, edge.slice(0, spec.slots), ({ post }) => post.authorId)
    if (best.length === 0) return edge
    const posts = best.map(({ post }) => post)
    const predicted = await this.predict(viewer, surface, posts)
    const candidates = best.map(({ post, score }, index) => {
      return { post, edgeScore: score, predictions: predicted[index], videoMs: post.videoMs }
    })
    const weighed = weigh(candidates, weights)
    return candidates
      .map((candidate, index) => ({ ...candidate, score: weighed[index]?.score ?? 0 }))
      .sort((a, b) => b.score - a.score)
  }

  predict(
    viewer: ViewerSummary,
    surface: string | undefined,
    posts: readonly LoggedPost[],
  ): Promise<Predictions[]> {
    const candidates = posts.map((post) => this.#candidate(viewer, post))
    return this.ranker.predict({ reader: viewer, surface, candidates }, this.#session)
  }

  #candidate(viewer: ViewerSummary, post: LoggedPost): Candidate {
    return this.#replay.candidate(viewer.id, post, this.#vectors[post.slot])
  }
}
