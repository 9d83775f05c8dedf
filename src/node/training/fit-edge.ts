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
import { drawContemporaries } from './replay/contemporaries.ts'
import { Replay } from './replay/replay.ts'
import { evenSample } from './targets.ts'

/** One target among its contemporaries. The target comes first. */
interface Choice {
  /** For each term, its value for each post. */
  readonly terms: ReadonlyMap<EdgeTerm, Float64Array>
  /** With the weights of the moment. */
  readonly logits: Float64Array
}

const MAX_TARGETS = 6000
const RIVALS = 48
const SWEEPS = 40
const MAX_STEP = 0.5

/**
 * Fits the weights of the edge score by softmax regression. The towers must not have been trained on the
 * targets, or their similarity would be trusted too far.
 */
export async function fitEdge(
  log: Log,
  targets: readonly LoggedAction[],
  towers: Towers,
  seed: number,
): Promise<EdgeWeights> {
  const choices = await replayChoices(log, evenSample(targets, MAX_TARGETS), towers, seed)
  const weights = { ...DEFAULT_EDGE_WEIGHTS }
  for (const term of EDGE_TERMS) move(choices, term, weights[term])
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const term of EDGE_TERMS) {
      const { min, max } = TERM_SPECS[term]
      const wanted = weights[term] + newtonStep(choices, term, weights[term])
      const step = Math.min(max, Math.max(min, wanted)) - weights[term]
      weights[term] += step
      move(choices, term, step)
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
    const reader = summarizeViewer(userId, at, history, await embedViewer(towers, userId, history))
    const drawn = drawContemporaries(replay, userId, chosen, RIVALS, random)
    const rows = drawn.map(({ post }) =>
      edgeTerms(reader, replay.candidate(userId, post, vectors[post.slot])),
    )
    choices.push({
      terms: new Map(EDGE_TERMS.map((term) => [term, Float64Array.from(rows, (row) => row[term])])),
      logits: Float64Array.from(drawn, ({ offset }) => offset),
    })
  }
  return choices
}

function move(choices: readonly Choice[], term: EdgeTerm, step: number): void {
  for (const { terms, logits } of choices) {
    terms.get(term)?.forEach((value, post) => {
      logits[post] = (logits[post] ?? 0) + step * value
    })
  }
}

function newtonStep(choices: readonly Choice[], term: EdgeTerm, weight: number): number {
  // The prior pulls towards the default weight, so with few targets that mostly stays.
  const { initial, precision } = TERM_SPECS[term]
  let slope = precision * (initial - weight)
  let curvature = precision
  for (const { terms, logits } of choices) {
    const values = terms.get(term) ?? new Float64Array()
    let mass = 0
    let first = 0
    let second = 0
    values.forEach((value, post) => {
      const odds = Math.exp(logits[post] ?? 0)
      mass += odds
      first += odds * value
      second += odds * value * value
    })
    slope += (values[0] ?? 0) - first / mass
    curvature += second / mass - (first / mass) ** 2
  }
  return Math.max(-MAX_STEP, Math.min(MAX_STEP, slope / curvature))
}
