import { z } from 'zod'
import { defineAllocator } from './allocator.ts'

const fixedKeys = z.object({
  positions: z
    .array(z.int().nonnegative())
    .default([])
    .transform((positions) => new Set(positions))
    .describe('The places to pick. The first place is 0.'),
})

export const LocalFixedInjectionAllocator = defineAllocator({
  name: 'LocalFixedInjectionAllocator',
  description: 'Picks the same places on every page.',
  config: fixedKeys,
  // Count the elements already on the page, because a page may take several reads to fill.
  pick: (places, { positions }, { ahead = [] }) =>
    places.filter((place) => positions.has(ahead.length + place)),
})

export const GlobalFixedInjectionAllocator = defineAllocator({
  name: 'GlobalFixedInjectionAllocator',
  description: 'Picks fixed places, counted from the top of the feed across pages.',
  config: fixedKeys,
  pick: (places, { positions }, { served }) => places.filter((place) => positions.has(served + place)),
})

export const UniformInjectionAllocator = defineAllocator({
  name: 'UniformInjectionAllocator',
  description: 'Picks every n-th place, counted from the top of the feed across pages.',
  config: z.object({
    modulus: z.int().min(2).describe('The distance between places.'),
    remainder: z.int().nonnegative().describe('The first place to pick, counting from 0.'),
  }),
  pick: (places, { modulus, remainder }, { served }) =>
    places.filter((place) => served + place >= remainder && (served + place - remainder) % modulus === 0),
})
