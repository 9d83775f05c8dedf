import { z } from 'zod'
import { type ActionWeights, DEFAULT_ACTION_WEIGHTS, weigh } from '../../../common/model/weighted-score.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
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
    'Scores by the weighted sum of predicted actions. Candidates without predictions follow, in their order.',
  config: actionWeightKeys,
  needs: [VideoDurationHydrator],
  create(keys) {
    const weighing = actionWeightsOf(keys)
    return {
      score(candidates) {
        const weighed = weigh(candidates, weighing)
        return candidates.map(({ id }, index) => ({ id, ...weighed[index] }))
      },
    }
  },
})
