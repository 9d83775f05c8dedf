import { z } from 'zod'
import {
  type Contribution,
  DEFAULT_WEIGHING,
  type Predictions,
  type Weighing,
  weigh,
} from '../../../common/model/weighted-score.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
import { VideoDurationHydrator } from '../hydrators/video-duration.ts'

declare module '../../core/element.ts' {
  interface Element {
    /** By action: a probability, or seconds for a name that ends in `_time`. */
    readonly predictions?: Predictions
    /** By action: what each prediction added to the weighted sum. */
    readonly contributions?: Readonly<Record<string, Contribution>>
  }
}

export const weighingKeys = z.object({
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
    .default(DEFAULT_WEIGHING.edgePower)
    .describe("The sum is multiplied by this power of the EdgeScorer's score."),
  min_video_ms: z
    .number()
    .default(DEFAULT_WEIGHING.minVideoMs)
    .describe('`video_view` counts only for videos longer than this.'),
})

export function weighingOf(keys: z.output<typeof weighingKeys>): Weighing {
  return {
    weights: keys.weights ?? DEFAULT_WEIGHING.weights,
    otherActions: keys.other_actions ?? (keys.weights ? 0 : DEFAULT_WEIGHING.otherActions),
    edgePower: keys.edge_power,
    minVideoMs: keys.min_video_ms,
  }
}

export const WeightedScorer = defineScorer({
  name: 'WeightedScorer',
  description:
    'Scores by the weighted sum of predicted actions. Candidates without predictions follow, in their order.',
  config: weighingKeys,
  needs: [VideoDurationHydrator],
  create(keys) {
    const weighing = weighingOf(keys)
    return {
      score(candidates) {
        const weighed = weigh(candidates, weighing)
        return candidates.map(({ id }, index) => ({ id, ...weighed[index] }))
      },
    }
  },
})
