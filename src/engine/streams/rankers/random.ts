import { z } from 'zod'
import { gaussian, shuffled } from '../../../common/random.ts'
import { defineRanker, sortedBy } from '../../core/components/ranker.ts'

export const RandomRanker = defineRanker({
  name: 'RandomRanker',
  description: 'Shuffles.',
  config: z.object({}),
  rank: (elements, context, _config, node) => shuffled(elements, node.random(context)),
})

export const WeightedRandomStreamRanker = defineRanker({
  name: 'WeightedRandomStreamRanker',
  description:
    'Shuffles so that the chance of coming first is in proportion to the score. Elements without one come last.',
  config: z.object({}),
  rank(elements, context, _config, node) {
    const random = node.random(context)
    // The same order as descending u^(1/score), without its underflow for small scores.
    return sortedBy(elements, ({ score = 0 }) =>
      score > 0 ? -Math.log(1 - random()) / score : Number.POSITIVE_INFINITY,
    )
  },
})

export const DitheringRanker = defineRanker({
  name: 'DitheringRanker',
  description: 'Adds noise to the order, more of it further down.',
  config: z.object({
    epsilon: z.number().positive().describe('At 1 or less the order stays. 2 is a gentle shuffle.'),
  }),
  rank(elements, context, { epsilon }, node) {
    const random = node.random(context)
    const deviation = Math.sqrt(Math.max(0, Math.log(epsilon)))
    return sortedBy(elements, (_, index) => Math.log(index + 1) + deviation * gaussian(random))
  },
})
