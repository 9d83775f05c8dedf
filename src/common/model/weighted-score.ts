import { isNegativeAction } from '../events/actions.ts'

/** By action: a probability, or seconds for a name that ends in `_time`. */
export type Predictions = Readonly<Record<string, number>>

export interface Contribution {
  readonly probability: number
  readonly weight: number
  readonly product: number
}

export interface ActionWeights {
  readonly weights: Readonly<Record<string, number>>
  /** The weight of an action that `weights` does not name. A negative action gets its opposite. */
  readonly otherActions: number
  /** The power of the edge score that the sum is multiplied by. */
  readonly edgePower: number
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

/** Sums below this are those of posts that do more harm than good. */
const OFFSET = 0.001
/** Keeps the best candidate without predictions just below the last with them. */
const JUST_BELOW = 0.99

export function isDuration(head: string): boolean {
  return head.endsWith('_time')
}

/**
 * Scores candidates by their predictions. The scores of those without any are on another scale, so they
 * keep their proportions and move behind every predicted candidate that does more good than harm.
 */
export function weigh(candidates: readonly Predicted[], weighing: ActionWeights): Weighed[] {
  const lift = offsetFor(weighing.weights)
  const weighed = candidates.map((candidate) => {
    if (!candidate.predictions) return undefined
    const contributions = contributionsOf(candidate, weighing)
    const sum = Object.values(contributions).reduce((total, { product }) => total + product, 0)
    return { sum, contributions, score: lift(sum) * (candidate.edgeScore ?? 1) ** weighing.edgePower }
  })
  const predicted = weighed.filter((one) => one !== undefined)
  const welcome = predicted.filter(({ sum }) => sum >= 0)
  const last = Math.min(...(welcome.length > 0 ? welcome : predicted).map(({ score }) => score))
  const next = Math.max(0, ...candidates.map(({ score = 0, predictions }) => (predictions ? 0 : score)))
  const scale = predicted.length > 0 && last > 0 && next > 0 ? (JUST_BELOW * last) / next : 1
  return candidates.map(({ score }, index) => {
    const own = weighed[index]
    return own ? { score: own.score, contributions: own.contributions } : { score: score && score * scale }
  })
}

function contributionsOf(
  { predictions = {}, videoMs = 0 }: Predicted,
  weighing: ActionWeights,
): Record<string, Contribution> {
  const entries = Object.entries(predictions).map(([action, probability]) => {
    const counts = action !== 'video_view' || videoMs > weighing.minVideoMs
    const weight = counts ? weightOf(action, weighing) : 0
    return [action, { probability, weight, product: probability * weight }]
  })
  return Object.fromEntries(entries)
}

function weightOf(action: string, { weights, otherActions }: ActionWeights): number {
  if (Object.hasOwn(weights, action)) return weights[action] ?? 0
  if (isDuration(action)) return 0
  return isNegativeAction(action) ? -otherActions : otherActions
}

/** Keeps the order but makes every score non-negative, so that a later multiplier below 1 always demotes. */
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
