import { z } from 'zod'
import { edgeScore, edgeTerms } from '../../../common/model/edge-score.ts'
import {
  EDGE_TERMS,
  type EdgeTerm,
  resolveWeights,
  startingWeights,
  TERM_SPECS,
} from '../../../common/model/edge-terms.ts'
import { duration } from '../../core/components/duration.ts'
import { defineScorer } from '../../pipeline/scorer.ts'
import { viewerSummaryIn } from '../candidates.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'
import { LearnedWeightsHydrator } from '../query-hydrators/learned-weights.ts'

type WeightKey = z.ZodOptional<z.ZodNumber>

/** A template may switch any term off with 0, also one that learning keeps above 0. */
function weightKey(
  term: EdgeTerm,
  description = `Pins the weight of: ${TERM_SPECS[term].label}.`,
): WeightKey {
  const { min, max } = TERM_SPECS[term]
  return z.number().min(Math.min(0, min)).max(max).optional().describe(description)
}

const weightKeys = Object.fromEntries(EDGE_TERMS.map((term) => [term, weightKey(term)]))

const config = z.object({
  learn: z
    .boolean()
    .default(true)
    .describe('Whether to use the learned weights. Otherwise the starting weights stay.'),
  half_life: duration
    .prefault('12h')
    .pipe(z.number().positive())
    .describe('The age at which the `freshness` term halves the score, at a weight of 1.'),
  ...(weightKeys as Record<EdgeTerm, WeightKey>),
  hurry: weightKey('early_reader_freshness', 'Another name for `early_reader_freshness`.'),
  pioneer: weightKey('early_reader_unpopularity', 'Another name for `early_reader_unpopularity`.'),
})

export const EdgeScorer = defineScorer({
  name: 'EdgeScorer',
  description:
    "Scores inside the Worker, by a weighted sum of terms for the post's subject, age and engagement. " +
    "The deployment learns the weights from its readers' actions. A weight that the template gives is pinned.",
  config,
  replaces: true,
  needs: [CoreDataHydrator, ActionHistoryHydrator, LearnedWeightsHydrator],
  create({ learn, half_life, ...given }) {
    const pinned = resolveWeights(given)
    return {
      score(candidates, context) {
        const viewer = viewerSummaryIn(context)
        const learned = learn ? context.query.learnedWeights : undefined
        const weights = { ...startingWeights(context.towers.manifest), ...learned, ...pinned }
        return candidates.map(({ id, view }) => {
          if (!view) return { id }
          // A repost is scored as its original, with the age of the repost.
          const { post, content } = view
          const scored = { post: content, time: post.time, activity: content, vector: content.vector }
          const terms = edgeTerms(viewer, scored, half_life)
          const score = edgeScore(terms, weights)
          return {
            id,
            score,
            edgeScore: score,
            ...(context.tracer.observe && { edgeParts: { terms, weights } }),
          }
        })
      },
    }
  },
})

/** Whether a compiled template has an EdgeScorer that uses learned weights. */
export function servesLearnedWeights(template: {
  components: readonly { type: string; config: unknown }[]
}): boolean {
  return template.components.some(
    (component) => component.type === EdgeScorer.name && (component.config as z.output<typeof config>).learn,
  )
}
