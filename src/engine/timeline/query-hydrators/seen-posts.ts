import { z } from 'zod'
import { defineQueryHydrator } from '../../core/components/hydrator.ts'

declare module '../../core/context.ts' {
  interface Query {
    readonly seen?: { has(postId: string): boolean }
  }
}

export const SeenPostsHydrator = defineQueryHydrator({
  name: 'SeenPostsHydrator',
  description:
    "Gathers the viewer's Bloom filters of seen posts, with the ids and filters that the client sent.",
  config: z.object({}),
  hydrate: async ({ seen }) => ({ seen: await seen.load() }),
})
