import { z } from 'zod'
import { defineQueryHydrator } from '../../core/components/hydrator.ts'

export const LearnedWeightsHydrator = defineQueryHydrator({
  name: 'LearnedWeightsHydrator',
  description: 'Gets the weights that the deployment has learned for the EdgeScorer.',
  config: z.object({}),
  rankingOnly: true,
  hydrate: async (context) => ({ learnedWeights: await context.learnedWeights() }),
})
