import { z } from 'zod'
import { duration } from '../../core/components/duration.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { candidateOf, viewerSummaryIn } from '../candidates.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'

export const RankerScorer = defineScorer({
  name: 'RankerScorer',
  description:
    'Asks the ranker, in one call, what the viewer will do with the best candidates so far. ' +
    'A WeightedScorer turns that into scores. Off without FRESHET_RANKER_URL.',
  config: z.object({
    timeout: duration
      .prefault('200ms')
      .pipe(z.number().positive().max(30_000))
      .describe('After this long, the page goes on without the ranker.'),
    surface: z.string().default('for-you').describe("This feed's name in the `surface` of actions."),
  }),
  needs: [CoreDataHydrator, ActionHistoryHydrator],
  enable: ({ ranker }) => ranker !== undefined,
  create: ({ timeout, surface }) => ({
    async score(candidates, context) {
      const { ranker, viewer } = context
      const follows = new Set(viewer.relations.follow)
      const best = byScore(candidates)
        .flatMap(({ view }) => view ?? [])
        .slice(0, ranker?.slots)
      const request = {
        reader: viewerSummaryIn(context),
        surface,
        candidates: best.map((view) => candidateOf(view, follows.has(view.content.authorId))),
      }
      const predicted = ranker && best.length > 0 ? await ranker.predict(request, timeout) : []
      return candidates.map(({ id, view }) => {
        const predictions = view && predicted[best.indexOf(view)]
        return predictions ? { id, predictions } : { id }
      })
    },
  }),
})
