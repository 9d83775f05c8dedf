import { z } from 'zod'
import { gaussian, shuffled } from '../../../common/random.ts'
import { defineRanker, sortedBy } from '../../core/components/ranker.ts'

export const RandomRanker = defineRanker({
  name: 'RandomRanker',
  description: 'Shuffles the elements.',
  config: z.object({}),
  rank: (elements, context, _config, node) => shuffled(elements, node.random(context)),
})

export const WeightedRandomStreamRanker = defineRanker({
  name: 'WeightedRandomStreamRanker',
  description:
    'Shuffles so that the chance of coming first is in proportion to the score. Elements without a positive score come last.',
  config: z.object({}),
  rank(elements, context, _config, node) {
    const random = node.random(context)
    // Weighted sampling sorts by u^(1/score) for a uniform u. Its logarithm is used, which does not
    // underflow.
    return sortedBy(elements, ({ score = 0 }) =>
      score > 0 ? -Math.log(1 - random()) / score : Number.POSITIVE_INFINITY,
    )
  },
})

export const DitheringRanker = defineRanker({
  name: 'DitheringRanker',
  description:
    'Adds random noise to the order. Elements near the top move little, and those further down move more.',
  config: z.object({
    epsilon: z
      .number()
      .positive()
      .describe('The amount of noise. At 1 or less the order stays as it is, and 2 is a gentle shuffle.'),
  }),
  rank(elements, context, { epsilon }, node) {
    const random = node.random(context)
    const deviation = Math.sqrt(Math.max(0, Math.log(epsilon)))
    return sortedBy(elements, (_, index) => Math.log(index + 1) + deviation * gaussian(random))
  },
})
