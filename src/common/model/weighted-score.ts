import { isNegativeAction } from '../events/actions.ts'

/** What the ranker predicts for each action: a probability, or seconds for a name that ends in `_time`. */
export type Predictions = Readonly<Record<string, number>>

/** What one predicted action adds to the weighted sum. */
export interface Contribution {
  readonly probability: number
  readonly weight: number
  readonly product: number
}

export interface ActionWeights {
  readonly weights: Readonly<Record<string, number>>
  /** The weight of an action that `weights` does not name. For a negative action it is negated. */
  readonly otherActions: number
  /** The weighted sum is multiplied by the edge score raised to this power. */
  readonly edgePower: number
  /** A predicted `video_view` counts only for a video that is longer than this. */
  readonly minVideoMs: number
}

export interface Predicted {
  readonly score?: number | undefined
  readonly edgeScore?: number | undefined
  readonly predictions?: Predictions | undefined
  readonly videoMs?: number | undefined
}

export interface Weighed {
  readonly score: number | undefined
  readonly contributions?: Readonly<Record<string, Contribution>>
}

/** X's published weights. They presume calibrated probabilities: reports are far rarer than likes. */
export const X_WEIGHTS = {
  like: 0.5,
  reply: 5,
  repost: 1,
  photo_expand: 0.05,
  click: 0.4,
  profile_click: 0,
  video_view: 0.05,
  share: 2,
  share_dm: 5,
  share_link: 20,
  dwell: 0,
  quote: 5,
  quoted_click: 0.05,
  follow_author: 4,
  not_interested: -43.2,
  block_author: -31.2,
  mute_author: -58.8,
  report: -234,
  dwell_time: 0.004,
}

export const DEFAULT_ACTION_WEIGHTS: ActionWeights = {
  weights: X_WEIGHTS,
  otherActions: 1,
  edgePower: 0.25,
  minVideoMs: 10_000,
}

/** Negative sums are mapped into the range from 0 to this, and other sums are raised by it. */
const OFFSET = 0.001
/** The best candidate without predictions gets this share of the lowest score among those with them. */
const JUST_BELOW = 0.99

export function isDuration(head: string): boolean {
  return head.endsWith('_time')
}

/**
 * Scores each candidate by the weighted sum of its predicted actions. A candidate without predictions has a
 * score on another scale, so all of those are scaled down, to rank below every candidate whose sum is not
 * negative.
 */
export function weigh(candidates: readonly Predicted[], actionWeights: ActionWeights): Weighed[] {
  const withOffset = offsetFor(actionWeights.weights)
  const results = candidates.map((candidate): WeightedSum | undefined => {
    if (!candidate.predictions) return undefined
    const contributions = contributionsOf(candidate, actionWeights)
    const sum = Object.values(contributions).reduce((total, { product }) => total + product, 0)
    const edgeFactor = (candidate.edgeScore ?? 1) ** actionWeights.edgePower
    return { sum, contributions, score: withOffset(sum) * edgeFactor }
  })
  const predicted = results.filter((result) => result !== undefined)
  const unpredicted = candidates.filter(({ predictions }) => !predictions)
  const scale = scaleToRankBelow(predicted, unpredicted)
  return candidates.map(({ score }, index) => {
    const result = results[index]
    if (!result) return { score: score && score * scale }
    return { score: result.score, contributions: result.contributions }
  })
}

interface WeightedSum {
  readonly sum: number
  readonly score: number
  readonly contributions: Record<string, Contribution>
}

/**
 * The factor that puts the best unpredicted candidate just below the last predicted one whose sum is not
 * negative.
 */
function scaleToRankBelow(predicted: readonly WeightedSum[], unpredicted: readonly Predicted[]): number {
  if (predicted.length === 0) return 1
  const nonNegative = predicted.filter(({ sum }) => sum >= 0)
  const above = nonNegative.length > 0 ? nonNegative : predicted
  const lowest = Math.min(...above.map(({ score }) => score))
  const highest = Math.max(0, ...unpredicted.map(({ score = 0 }) => score))
  return lowest > 0 && highest > 0 ? (JUST_BELOW * lowest) / highest : 1
}

function contributionsOf(
  { predictions = {}, videoMs = 0 }: Predicted,
  actionWeights: ActionWeights,
): Record<string, Contribution> {
  const entries = Object.entries(predictions).map(([action, probability]) => {
    const counts = action !== 'video_view' || videoMs > actionWeights.minVideoMs
    const weight = counts ? weightOf(action, actionWeights) : 0
    return [action, { probability, weight, product: probability * weight }]
  })
  return Object.fromEntries(entries)
}

function weightOf(action: string, { weights, otherActions }: ActionWeights): number {
  if (Object.hasOwn(weights, action)) return weights[action] ?? 0
  if (isDuration(action)) return 0
  return isNegativeAction(action) ? -otherActions : otherActions
}

/**
 * Returns a function that makes sums non-negative and keeps their order, so that a later multiplier below 1
 * always demotes.
 */
function offsetFor(weights: ActionWeights['weights']): (sum: number) => number {
  let negative = 0
  let total = 0
  for (const [action, weight] of Object.entries(weights)) {
    if (isDuration(action)) continue
    negative += Math.max(0, -weight)
    total += Math.abs(weight)
  }
  return (sum) => {
    if (sum >= 0) return sum + OFFSET
    return total === 0 ? 0 : (Math.max(0, sum + negative) / total) * OFFSET
  }
}
