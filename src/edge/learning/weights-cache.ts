import { messageOf } from '../../common/errors.ts'
import { learnedWeights } from '../../common/learning/online-newton.ts'
import type { EdgeWeights } from '../../common/model/edge-terms.ts'
import { within } from '../storage/objects/deadlines.ts'
import type { LearningModel } from '../storage/post-shard/learner.ts'
import type { Shards } from '../storage/posts/shards.ts'

/** An isolate asks the learner once in this many milliseconds, however many pages it serves. */
const LIFETIME = 30_000

/** One isolate's copy of the learned weights. Only its first pages wait for the learner. */
export class WeightsCache {
  readonly #shards: Shards
  readonly #model: LearningModel
  readonly #timeout: number
  #weights: EdgeWeights | undefined
  #askedAt: number | undefined

  constructor(shards: Shards, model: LearningModel, timeout: number) {
    this.#shards = shards
    this.#model = model
    this.#timeout = timeout
  }

  /** Undefined until enough has been learned. A copy that has expired is served while `defer` renews it. */
  async get(defer: (work: Promise<unknown>) => void): Promise<EdgeWeights | undefined> {
    if (this.#askedAt === undefined) {
      await this.#renew()
    } else if (Date.now() - this.#askedAt >= LIFETIME) {
      this.#askedAt = Date.now()
      defer(this.#renew().catch((error) => console.warn(messageOf(error))))
    }
    return this.#weights
  }

  async #renew(): Promise<void> {
    try {
      const asking = this.#shards.callLearner((learner) => learner.learnerState(this.#model))
      this.#weights = learnedWeights(await within(this.#timeout, 'The learner', asking))
    } catch (cause) {
      // A plain error degrades the page. An UnavailableError would fail it, though it can do without.
      throw new Error(`The learned weights could not be read: ${messageOf(cause)}`, { cause })
    } finally {
      this.#askedAt = Date.now()
    }
  }
}
