import { z } from 'zod'
import type { Element } from '../../core/element.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
import { VideoDurationHydrator } from '../hydrators/video-duration.ts'

declare module '../../core/element.ts' {
  interface Element {
    /** By action: a probability, or seconds for a name that ends in `_time`. */
    readonly predictions?: Readonly<Record<string, number>>
  }
}

/** X's published weights. They presume calibrated probabilities: reports are far rarer than likes. */
const DEFAULT_WEIGHTS = {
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

/** Scores below this are those of posts that do more harm than good. */
const OFFSET = 0.001

const config = z.object({
  weights: z.record(z.string(), z.number()).default(DEFAULT_WEIGHTS).describe('By action.'),
  min_video_ms: z.number().default(10_000).describe('`video_view` counts only for videos longer than this.'),
})

type Config = z.output<typeof config>

export const WeightedScorer = defineScorer({
  name: 'WeightedScorer',
  description:
    'Scores by the weighted sum of predicted actions. A candidate without predictions keeps its score.',
  config,
  replaces: true,
  needs: [VideoDurationHydrator],
  create(config) {
    const lift = offsetFor(config.weights)
    return {
      score: (candidates) =>
        candidates.map((candidate) => ({
          id: candidate.id,
          score: candidate.predictions && lift(weightedSum(candidate, config)),
        })),
    }
  },
})

function weightedSum({ predictions = {}, videoMs = 0 }: Element, { weights, min_video_ms }: Config): number {
  let sum = 0
  for (const [action, weight] of Object.entries(weights)) {
    if (action !== 'video_view' || videoMs > min_video_ms) sum += weight * (predictions[action] ?? 0)
  }
  return sum
}

/** Keeps the order but makes every score non-negative, so that a later multiplier below 1 always demotes. */
function offsetFor(weights: Config['weights']): (sum: number) => number {
  let negative = 0
  let total = 0
  for (const [action, weight] of Object.entries(weights)) {
    if (action.endsWith('_time')) continue
    negative += Math.max(0, -weight)
    total += Math.abs(weight)
  }
  return (sum) => {
    if (total === 0) return Math.max(sum, 0)
    return sum < 0 ? (Math.max(0, sum + negative) / total) * OFFSET : sum + OFFSET
  }
}
