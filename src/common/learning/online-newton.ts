// Learns the weights of the edge score, one example at a time. The model is a softmax: a viewer chooses each
// post with a probability in proportion to its score. Each example makes one Newton step on that likelihood.
import { EDGE_TERMS, type EdgeWeights, TERM_SPECS, type TermSpec } from '../model/edge-terms.ts'
import { type Example, FEATURES } from './example.ts'
import { addScaled, diagonal, dotProduct, invert, type Matrix } from './matrix.ts'

/** All that has been learned. Both arrays are in the order of `FEATURES`. */
export interface LearnerState {
  readonly examples: number
  readonly weights: readonly number[]
  /** The curvature of the examples so far, which says how firmly they hold the weights in each direction. */
  readonly precision: Matrix
}

const POSITION: TermSpec = { label: 'Its place on the page', initial: 0.5, min: 0, max: 5, precision: 2 }
const SPECS: readonly TermSpec[] = [...EDGE_TERMS.map((term) => TERM_SPECS[term]), POSITION]
const PRIOR_PRECISION = diagonal(SPECS.map(({ precision }) => precision))

/** About the last this many examples count, so that the weights follow a change in readers' habits. */
const MEMORY = 500
/** No example moves the weights by more than this many standard deviations, however odd its choice. */
const MAX_STEP = 0.5
/** The first few steps are large and noisy, so the starting weights are served until there are this many. */
export const WARM_UP_EXAMPLES = 40
/** Putting one weight back within its bounds can push another out, so it is done a few times. */
const PROJECTION_PASSES = 3

export function initialState(start: EdgeWeights): LearnerState {
  const weights = [...EDGE_TERMS.map((term) => start[term]), POSITION.initial]
  return { examples: 0, weights, precision: PRIOR_PRECISION }
}

/** The weights to serve. Undefined while there are too few examples. */
export function learnedWeights({ examples, weights }: LearnerState): EdgeWeights | undefined {
  if (examples < WARM_UP_EXAMPLES) return undefined
  return Object.fromEntries(EDGE_TERMS.map((term, index) => [term, weights[index]])) as EdgeWeights
}

export function learn(state: LearnerState, example: Example): LearnerState {
  // During a deploy, a Worker with other terms may send an example.
  if (example.length < 2 || example.some((row) => row.length !== FEATURES.length)) return state

  const { gradient, curvature } = derivatives(example, state.weights)
  const precision = forget(state.precision).map((row, index) => addScaled(row, curvature[index] ?? [], 1))
  const covariance = invert(precision)
  const step = covariance.map((row) => dotProduct(row, gradient))
  const deviations = Math.sqrt(dotProduct(step, gradient))
  const moved = addScaled(state.weights, step, Math.min(1, MAX_STEP / deviations))
  const weights = withinBounds(moved, covariance)
  return weights.every(Number.isFinite) ? { examples: state.examples + 1, weights, precision } : state
}

/** The gradient of the chosen post's log-probability, and its negated second derivative. */
function derivatives(
  example: Example,
  weights: readonly number[],
): { gradient: number[]; curvature: Matrix } {
  const probabilities = softmax(example.map((row) => dotProduct(row, weights)))
  const zeros = weights.map(() => 0)
  const mean = example.reduce((sum, row, post) => addScaled(sum, row, probabilities[post] ?? 0), zeros)
  const centred = example.map((row) => addScaled(row, mean, -1))
  const columns = weights.map((_, feature) => centred.map((row) => row[feature] ?? 0))
  const curvature = columns.map((column) => {
    const weighted = column.map((value, post) => value * (probabilities[post] ?? 0))
    return columns.map((other) => dotProduct(weighted, other))
  })
  return { gradient: centred[0] ?? zeros, curvature }
}

function softmax(logits: readonly number[]): number[] {
  const largest = Math.max(...logits)
  const odds = logits.map((logit) => Math.exp(logit - largest))
  const total = odds.reduce((sum, value) => sum + value, 0)
  return odds.map((value) => value / total)
}

/** Lets the precision fade towards the prior, and not towards zero, so that a rare term's steps stay bounded. */
function forget(precision: Matrix): Matrix {
  return precision.map((row, index) =>
    addScaled(row, addScaled(PRIOR_PRECISION[index] ?? [], row, -1), 1 / MEMORY),
  )
}

/** Moves a weight that is out of bounds back along the covariance, so that terms like it take over its share. */
function withinBounds(given: readonly number[], covariance: Matrix): number[] {
  let weights = given
  for (let pass = 0; pass < PROJECTION_PASSES; pass++) {
    for (const [index, row] of covariance.entries()) {
      const weight = weights[index] ?? 0
      weights = addScaled(weights, row, (clamp(weight, index) - weight) / (row[index] ?? 1))
    }
  }
  return weights.map(clamp)
}

function clamp(weight: number, index: number): number {
  const { min, max } = SPECS[index] ?? POSITION
  return Math.min(max, Math.max(min, weight))
}
