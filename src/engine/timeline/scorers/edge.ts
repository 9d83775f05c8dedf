import { z } from 'zod'
import { DEFAULT_EDGE_WEIGHTS, edgeScore, edgeTerms } from '../../../common/model/edge-score.ts'
import { duration } from '../../core/components/duration.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
import { candidateOf, viewerSummaryIn } from '../candidates.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'

function power(description: string, least = -5): z.ZodOptional<z.ZodNumber> {
  return z.number().min(least).max(5).optional().describe(description)
}

export const EdgeScorer = defineScorer({
  name: 'EdgeScorer',
  description:
    'Scores without leaving the Worker: two-tower similarity times freshness times engagement. ' +
    'A weight that is left out is the one that training fitted for the model.',
  config: z.object({
    similarity: z
      .number()
      .min(0)
      .max(50)
      .optional()
      .describe('The score grows by e to this times the cosine.'),
    half_life: duration
      .prefault('12h')
      .pipe(z.number().positive())
      .describe('The age at which freshness is halved.'),
    freshness: power('The power of freshness.', 0),
    novelty: power('The power of a freshness that is halved at ten minutes, and levels off after a day.', 0),
    liveliness: power(
      'The power of a freshness that is halved ten minutes after the last action on the post.',
      0,
    ),
    engagement: power('The power of one plus the recent actions, which halve in six hours.'),
    burst: power('The same for actions that halve in 30 minutes.'),
    popularity: power('The power of one plus all actions.'),
    affinity: power("The power of one plus the author's posts in the viewer's history.", 0),
    missed: power("The score grows by e to this for a post written since the viewer's last action."),
    untouched: power('The same for a post that nobody has acted on.'),
    hurry: power('More weight on novelty, for a viewer who tends to come to posts early.', 0),
    pioneer: power('Less weight on popularity, for such a viewer.'),
  }),
  replaces: true,
  needs: [CoreDataHydrator, ActionHistoryHydrator],
  create: ({ half_life, ...given }) => ({
    score(candidates, context) {
      const reader = viewerSummaryIn(context)
      const weights = Object.assign({ ...DEFAULT_EDGE_WEIGHTS }, context.towers.manifest.edge, given)
      return candidates.map(({ id, view }) => {
        if (!view) return { id }
        const score = edgeScore(edgeTerms(reader, candidateOf(view), half_life), weights)
        return { id, score, edgeScore: score }
      })
    },
  }),
})
