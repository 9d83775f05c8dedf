import { BURST_HALF_LIFE, interestIn } from './activity.ts'
import { recentActions } from './decayed-count.ts'
import { similarity } from './vectors.ts'
import { affinityFor, type Candidate, lastActivityAt, type ViewerSummary } from './viewer-summary.ts'

/** The weights of a model that has fitted none. */
export const DEFAULT_EDGE_WEIGHTS = {
  similarity: 6,
  freshness: 1,
  novelty: 0,
  liveliness: 0,
  engagement: 0.4,
  burst: 0,
  popularity: 0,
  affinity: 0,
  missed: 0,
  untouched: 0,
  hurry: 0,
  pioneer: 0,
}

export type EdgeTerm = keyof typeof DEFAULT_EDGE_WEIGHTS
export type EdgeWeights = Readonly<Record<EdgeTerm, number>>

export const EDGE_TERMS = Object.keys(DEFAULT_EDGE_WEIGHTS) as EdgeTerm[]

const HALF_LIFE = 12 * 3_600_000
const A_MOMENT = 10 * 60_000
/** Beyond this, a power of e is zero or infinite. */
const MAX_EXPONENT = 600

/** The logarithm of each factor of the edge score. */
export function edgeTerms(reader: ViewerSummary, candidate: Candidate, halfLife = HALF_LIFE): EdgeWeights {
  const { now } = reader
  const { time, activity, vector } = candidate
  // A hyperbola and not an exponential, so that posts of years ago still differ and do not all reach zero.
  const fading = (since: number, scale: number): number => -Math.log1p(Math.max(0, now - since) / scale)
  // Less the slow fading, this one levels off after a day. Together they draw most falling curves.
  const novelty = fading(time, A_MOMENT) - fading(time, HALF_LIFE)
  const popularity = Math.log1p(interestIn(activity))
  return {
    similarity: reader.vector && vector ? similarity(reader.vector, vector) : 0,
    freshness: fading(time, halfLife),
    novelty,
    liveliness: fading(lastActivityAt(candidate), A_MOMENT),
    engagement: Math.log1p(recentActions(activity.heat, now)),
    burst: Math.log1p(recentActions(activity.burst, now, BURST_HALF_LIFE)),
    popularity,
    affinity: affinityFor(reader, candidate),
    missed: Number(time > reader.lastAt),
    untouched: Number(popularity === 0),
    hurry: reader.promptness * fading(time, A_MOMENT),
    pioneer: reader.promptness * -popularity,
  }
}

/** Always above zero, so that a later multiplier below 1 demotes. */
export function edgeScore(terms: EdgeWeights, weights: EdgeWeights): number {
  let exponent = 0
  for (const term of EDGE_TERMS) exponent += weights[term] * terms[term]
  return Math.exp(Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, exponent)))
}
