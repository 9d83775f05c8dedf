import type { Example } from '../../../common/learning/example.ts'
import { initialState, type LearnerState, learn } from '../../../common/learning/online-newton.ts'
import { restoreState, type SavedState, saveState } from '../../../common/learning/saved-state.ts'
import type { EdgeWeights } from '../../../common/model/edge-terms.ts'
import type { Database } from '../objects/database.ts'

/** A model as the calling Worker has it. During a deploy, the object may have another. */
export interface LearningModel {
  readonly version: string
  readonly startingWeights: EdgeWeights
}

/** Similarity means something else under each model, so each has its own state. Keeping a few allows a rollback. */
const MAX_MODELS = 3

/** What the deployment has learned. It lives in one object of the shards' class, which holds no posts. */
export class Learner {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  /** The state of each model, the latest to learn first. */
  get saved(): SavedState[] {
    return JSON.parse(this.#db.meta<string>('learned') ?? '[]')
  }

  stateOf({ version, startingWeights }: LearningModel): LearnerState {
    const saved = this.saved.find(({ model }) => model === version)
    const initial = initialState(startingWeights)
    return saved ? restoreState(saved, initial) : initial
  }

  learn(model: LearningModel, example: Example): void {
    this.#put(saveState(model.version, learn(this.stateOf(model), example)))
  }

  /** Takes a state from an export, unless more has been learned here already. */
  restore(state: SavedState): void {
    const stored = this.saved.find(({ model }) => model === state.model)
    if (state.examples > (stored?.examples ?? 0)) this.#put(state)
  }

  #put(state: SavedState): void {
    const others = this.saved.filter(({ model }) => model !== state.model)
    this.#db.setMeta('learned', JSON.stringify([state, ...others].slice(0, MAX_MODELS)))
  }
}
