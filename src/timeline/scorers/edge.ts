import { z } from 'zod'
import { duration } from '../../core/duration.ts'
import { recentActions } from '../../model/heat.ts'
import { similarity } from '../../model/vectors.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'

export const EdgeScorer = defineScorer({
  name: 'EdgeScorer',
  description:
    'Scores without leaving the Worker: two-tower similarity times freshness times recent engagement.',
  config: z.object({
    similarity: z
      .number()
      .min(0)
      .max(50)
      .default(6)
      .describe('The score grows by e to this times the cosine.'),
    half_life: duration
      .prefault('12h')
      .pipe(z.number().positive())
      .describe('The age at which a score is halved.'),
    engagement: z.number().min(0).max(5).default(0.4).describe('The power of one plus the recent actions.'),
  }),
  replaces: true,
  needs: [CoreDataHydrator, ActionHistoryHydrator],
  score({ view }, { now, query: { viewerVector } }, weights) {
    if (!view) return undefined
    const { vector, heat } = view.content
    const cosine = viewerVector && vector ? similarity(viewerVector, vector) : 0
    // A hyperbola and not an exponential, so that posts of years ago still differ and do not all reach zero.
    const freshness = 1 / (1 + Math.max(0, now - view.post.time) / weights.half_life)
    return (
      Math.exp(weights.similarity * cosine) * freshness * (1 + recentActions(heat, now)) ** weights.engagement
    )
  },
})
