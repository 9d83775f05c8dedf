import { z } from 'zod'
import { shuffled } from '../../../common/random.ts'
import { defineAllocator } from './allocator.ts'

const probabilityKeys = z.object({
  slot_injection_probability: z
    .number()
    .transform((chance) => Math.min(1, Math.max(0, chance)))
    .describe('Clamped to 0 to 1.'),
})

export const ProbabilisticInjectionAllocator = defineAllocator({
  name: 'ProbabilisticInjectionAllocator',
  description: 'Each place by a draw of its own.',
  config: probabilityKeys,
  pick: (places, config, _request, random) =>
    places.filter(() => random() < config.slot_injection_probability),
})

export const ExpectedValueInjectionAllocator = defineAllocator({
  name: 'ExpectedValueInjectionAllocator',
  description: 'A steady share of each page, at random places.',
  config: probabilityKeys,
  pick(places, config, _request, random) {
    // Adding a draw before rounding down keeps the mean exact.
    const count = Math.floor(places.length * config.slot_injection_probability + random())
    return shuffled(places, random).slice(0, count)
  },
})
