import type { EventOf } from '../events/schema.ts'
import { FEATURES } from './example.ts'
import type { LearnerState } from './online-newton.ts'

/** What was learned, as storage and exports hold it. It names its features, so that a release may add one. */
export type SavedState = Pick<
  EventOf<'learned_weights'>,
  'model' | 'examples' | 'features' | 'weights' | 'precision'
>

export function saveState(model: string, { examples, weights, precision }: LearnerState): SavedState {
  return {
    model,
    examples,
    features: [...FEATURES],
    weights: [...weights],
    precision: precision.map((row) => [...row]),
  }
}

/** A feature that the saved state lacks starts as in `initial`. */
export function restoreState(saved: SavedState, initial: LearnerState): LearnerState {
  const places = FEATURES.map((feature) => saved.features.indexOf(feature))
  return {
    examples: saved.examples,
    weights: initial.weights.map((weight, index) => saved.weights[places[index] ?? -1] ?? weight),
    precision: initial.precision.map((row, index) => {
      const savedRow = saved.precision[places[index] ?? -1]
      return row.map((value, column) => savedRow?.[places[column] ?? -1] ?? value)
    }),
  }
}
