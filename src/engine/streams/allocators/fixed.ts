import { z } from 'zod'
import { defineAllocator } from './allocator.ts'

const fixedKeys = z.object({
  positions: z
    .array(z.int().nonnegative())
    .default([])
    .transform((positions) => new Set(positions))
    .describe('From 0.'),
})

export const LocalFixedInjectionAllocator = defineAllocator({
  name: 'LocalFixedInjectionAllocator',
  description: 'The same places on every page.',
  config: fixedKeys,
  // A page may take several reads to fill, and only its first starts at the top.
  pick: (places, { positions }, { ahead = [] }) =>
    places.filter((place) => positions.has(ahead.length + place)),
})

export const GlobalFixedInjectionAllocator = defineAllocator({
  name: 'GlobalFixedInjectionAllocator',
  description: 'Places counted from the top of the feed.',
  config: fixedKeys,
  pick: (places, { positions }, { served }) => places.filter((place) => positions.has(served + place)),
})

export const UniformInjectionAllocator = defineAllocator({
  name: 'UniformInjectionAllocator',
  description: 'Every n-th place, counted from the top of the feed.',
  config: z.object({
    modulus: z.int().min(2).describe('The distance between places.'),
    remainder: z.int().nonnegative().describe('The first place, from 0.'),
  }),
  pick: (places, { modulus, remainder }, { served }) =>
    places.filter((place) => served + place >= remainder && (served + place - remainder) % modulus === 0),
})
