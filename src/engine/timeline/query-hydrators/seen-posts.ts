import { z } from 'zod'
import { defineQueryHydrator } from '../../core/components/hydrator.ts'

export const SeenPostsHydrator = defineQueryHydrator({
  name: 'SeenPostsHydrator',
  description:
    "Gathers the viewer's Bloom filters of seen posts, with the ids and filters that the client sent.",
  config: z.object({}),
  hydrate: async ({ seen }) => ({ seen: await seen.load() }),
})
