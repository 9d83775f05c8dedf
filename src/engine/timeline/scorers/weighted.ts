import { z } from 'zod'
import {
  type ActionWeights,
  DEFAULT_ACTION_WEIGHTS,
  type Weighed,
  weigh,
} from '../../../common/model/weighted-score.ts'
import type { Element } from '../../core/element.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { VideoDurationHydrator } from '../hydrators/video-duration.ts'

export const actionWeightKeys = z.object({
  weights: z
    .record(z.string(), z.number())
    .optional()
    .describe("By action. By default, X's published weights."),
  other_actions: z
    .number()
    .optional()
    .describe(
      'The weight of any other action, negated for a negative one. By default 0 with `weights`, else 1.',
    ),
  edge_power: z
    .number()
    .min(0)
    .max(1)
    .default(DEFAULT_ACTION_WEIGHTS.edgePower)
    .describe("The sum is multiplied by this power of the EdgeScorer's score."),
  min_video_ms: z
    .number()
    .default(DEFAULT_ACTION_WEIGHTS.minVideoMs)
    .describe('`video_view` counts only for videos longer than this.'),
})

export function actionWeightsOf(keys: z.output<typeof actionWeightKeys>): ActionWeights {
  return {
    weights: keys.weights ?? DEFAULT_ACTION_WEIGHTS.weights,
    otherActions: keys.other_actions ?? (keys.weights ? 0 : DEFAULT_ACTION_WEIGHTS.otherActions),
    edgePower: keys.edge_power,
    minVideoMs: keys.min_video_ms,
  }
}

export const WeightedScorer = defineScorer({
  name: 'WeightedScorer',
  description:
    'Scores by the weighted sum of predicted actions. Candidates without predictions keep their places in the order.',
  config: actionWeightKeys,
  needs: [VideoDurationHydrator],
  create(keys) {
    const weighing = actionWeightsOf(keys)
    return {
      score(candidates) {
        const weighed = weigh(candidates, weighing)
        const kept = scoresThatKeepPlaces(candidates, weighed)
        return candidates.map((candidate, index) => {
          const score = kept.get(candidate) ?? weighed[index]?.score
          return { id: candidate.id, ...weighed[index], score }
        })
      },
    }
  },
})

/** Large enough to survive rounding, and too small to pass any other score. */
const NUDGE = 1e-9

/**
 * Scores for the candidates that the ranker was not asked about, though they were ahead of some that it was.
 * Each goes just above the predicted candidate that now holds the next place.
 */
function scoresThatKeepPlaces(
  candidates: readonly Element[],
  weighed: readonly Weighed[],
): Map<Element, number> {
  const predicted = weighed.filter(({ contributions }) => contributions).map(({ score = 0 }) => score)
  const scores = new Map<Element, number>()
  if (predicted.length === 0) return scores

  predicted.sort((a, b) => b - a)
  let passed = 0
  for (const [place, candidate] of byScore(candidates).entries()) {
    const next = predicted[passed]
    if (next === undefined) break
    if (candidate.predictions) passed += 1
    else scores.set(candidate, next * (1 + NUDGE * (candidates.length - place)))
  }
  return scores
}
