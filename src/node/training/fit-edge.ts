import { edgeTerms } from '../../common/model/edge-score.ts'
import {
  DEFAULT_EDGE_WEIGHTS,
  EDGE_TERMS,
  type EdgeTerm,
  type EdgeWeights,
  TERM_SPECS,
} from '../../common/model/edge-terms.ts'
import type { Towers } from '../../common/model/types.ts'
import { summarizeViewer } from '../../common/model/viewer-summary.ts'
import { embedViewer } from '../../common/model/viewer-vectors.ts'
import { seededRandom } from '../../common/random.ts'
import type { Log, LoggedAction } from './dataset.ts'
import { sampleNegatives } from './replay/negative-sampling.ts'
import { Replay } from './replay/replay.ts'
import { evenSample } from './targets.ts'

/** One example for the softmax: the post that a user acted on, followed by sampled negatives. */
interface Choice {
  /** For each term, its value for each post. */
  readonly terms: ReadonlyMap<EdgeTerm, Float64Array>
  /** Each post's logit under the current weights. */
  readonly logits: Float64Array
}

const MAX_TARGETS = 6000
const NEGATIVES = 48
const PASSES = 40
const MAX_STEP = 0.5

/**
 * Fits the weights of the edge score by softmax regression, with a Newton step for one weight at a time. The
 * towers must not have been trained on the targets, or their similarity would get too much weight.
 */
export async function fitEdge(
  log: Log,
  targets: readonly LoggedAction[],
  towers: Towers,
  seed: number,
): Promise<EdgeWeights> {
  const choices = await replayChoices(log, evenSample(targets, MAX_TARGETS), towers, seed)
  const weights = { ...DEFAULT_EDGE_WEIGHTS }
  for (const term of EDGE_TERMS) addToLogits(choices, term, weights[term])
  for (let pass = 0; pass < PASSES; pass++) {
    for (const term of EDGE_TERMS) {
      const { min, max } = TERM_SPECS[term]
      const wanted = weights[term] + newtonStep(choices, term, weights[term])
      const step = Math.min(max, Math.max(min, wanted)) - weights[term]
      weights[term] += step
      addToLogits(choices, term, step)
    }
  }
  for (const term of EDGE_TERMS) weights[term] = Number(weights[term].toFixed(3))
  return weights
}

async function replayChoices(
  log: Log,
  targets: readonly LoggedAction[],
  towers: Towers,
  seed: number,
): Promise<Choice[]> {
  const vectors = await towers.embedPosts(log.posts)
  const replay = new Replay(log)
  const random = seededRandom(seed)
  const choices: Choice[] = []
  for (const { userId, post: chosen, at } of targets) {
    replay.advance(at)
    const history = replay.history(userId, towers.historyLength)
    const viewer = summarizeViewer(userId, at, history, await embedViewer(towers, userId, history))
    const sampled = sampleNegatives(replay, userId, chosen, NEGATIVES, random)
    const rows = sampled.map(({ post }) =>
      edgeTerms(viewer, replay.candidate(userId, post, vectors[post.slot])),
    )
    choices.push({
      terms: new Map(EDGE_TERMS.map((term) => [term, Float64Array.from(rows, (row) => row[term])])),
      logits: Float64Array.from(sampled, ({ offset }) => offset),
    })
  }
  return choices
}

/** Updates the logits after a term's weight has changed by `step`. */
function addToLogits(choices: readonly Choice[], term: EdgeTerm, step: number): void {
  for (const { terms, logits } of choices) {
    terms.get(term)?.forEach((value, post) => {
      logits[post] = (logits[post] ?? 0) + step * value
    })
  }
}

/** The change to one weight that Newton's method suggests for the log posterior, limited to `MAX_STEP`. */
function newtonStep(choices: readonly Choice[], term: EdgeTerm, weight: number): number {
  // A Gaussian prior pulls towards the default weight, so the weight moves little when there are few targets.
  const { initial, precision } = TERM_SPECS[term]
  let gradient = precision * (initial - weight)
  let curvature = precision
  for (const { terms, logits } of choices) {
    const values = terms.get(term) ?? new Float64Array()
    let totalOdds = 0
    let weightedSum = 0
    let weightedSquares = 0
    values.forEach((value, post) => {
      const odds = Math.exp(logits[post] ?? 0)
      totalOdds += odds
      weightedSum += odds * value
      weightedSquares += odds * value * value
    })
    gradient += (values[0] ?? 0) - weightedSum / totalOdds
    curvature += weightedSquares / totalOdds - (weightedSum / totalOdds) ** 2
  }
  return Math.max(-MAX_STEP, Math.min(MAX_STEP, gradient / curvature))
}
