import { z } from 'zod'
import { knownTo } from '../../../common/model/ranker/known-posts.ts'
import { duration } from '../../core/components/duration.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { candidateOf, viewerSummaryIn } from '../candidates.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'

export const RankerScorer = defineScorer({
  name: 'RankerScorer',
  description:
    'Calls the ranker, a larger model on its own server, to predict how likely the viewer is to take each action ' +
    'on the best candidates so far. List a `WeightedScorer` after it to turn the predictions into scores. ' +
    'It is off without `FRESHET_RANKER_URL`, and a ranker that was trained ' +
    'on simulated data is never asked about real posts.',
  config: z.object({
    timeout: duration
      .prefault('200ms')
      .pipe(
        z.number().positive().max(30_000, 'must be at most 30s. A bare number is in seconds, so write 200ms'),
      )
      .describe('How long to wait for the ranker. After that, the page is served without its predictions.'),
    surface: z
      .string()
      .default('for-you')
      .describe(
        'The `surface` that your app reports with actions taken in this feed. The ranker uses it as an input.',
      ),
  }),
  needs: [CoreDataHydrator, ActionHistoryHydrator],
  enable: ({ ranker }) => ranker !== undefined,
  create: ({ timeout, surface }) => ({
    async score(candidates, context) {
      const { ranker, viewer, towers } = context
      const spec = towers.manifest.ranker
      const follows = new Set(viewer.relations.follow)
      const views = byScore(candidates).flatMap(({ view }) => view ?? [])
      const best = spec ? knownTo(spec, views.slice(0, spec.slots), ({ content }) => content.authorId) : []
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
