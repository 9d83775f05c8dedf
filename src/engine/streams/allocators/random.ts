import { z } from 'zod'
import { shuffled } from '../../../common/random.ts'
import { defineAllocator } from './allocator.ts'

const probabilityKeys = z.object({
  slot_injection_probability: z
    .number()
    .transform((chance) => Math.min(1, Math.max(0, chance)))
    .describe('The chance that a place is picked. A value outside 0 to 1 counts as the nearer of the two.'),
})

export const ProbabilisticInjectionAllocator = defineAllocator({
  name: 'ProbabilisticInjectionAllocator',
  description: 'Picks each place independently at random, so the number of places varies from page to page.',
  config: probabilityKeys,
  pick: (places, config, _request, random) =>
    places.filter(() => random() < config.slot_injection_probability),
})

export const ExpectedValueInjectionAllocator = defineAllocator({
  name: 'ExpectedValueInjectionAllocator',
  description: 'Picks the same share of every page, at random places.',
  config: probabilityKeys,
  pick(places, config, _request, random) {
    // Round up or down at random, so that the average count is exactly the expected one.
    const count = Math.floor(places.length * config.slot_injection_probability + random())
    return shuffled(places, random).slice(0, count)
  },
})
