import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { defineRanker, sortedBy } from '../core/components/ranker.ts'
import { Positions } from '../core/reading/cursor.ts'
import { applyScorers, SCORER } from './scorer.ts'

export const ScoreRanker = defineRanker({
  name: 'ScoreRanker',
  description:
    'Scores the elements with the same scorers that a pipeline uses, and sorts them best first. A scorer that fails is skipped.',
  config: z.object({
    scorers: z.array(child(SCORER)).describe('They run in order, and each sees the score so far.'),
  }),
  members: ({ scorers }) => scorers,
  async rank(elements, context, { scorers }) {
    const scored = await applyScorers(scorers, elements, context, Positions.START)
    return sortedBy(elements, (_, index) => -(scored[index]?.score ?? Number.NEGATIVE_INFINITY))
  },
})
