// Runs inside workerd. Components such as a project would write, which previews can name.
import { defineHydrator, defineScorer, z } from '../../../src/components.ts'

const BadgeHydrator = defineHydrator({
  name: 'BadgeHydrator',
  description: 'Returns a badge with each item.',
  config: z.object({}),
  hydrate: (elements) => elements.map(({ id }) => ({ id, extra: { badge: `badge of ${id}` } })),
})

const ReasonScorer = defineScorer({
  name: 'ReasonScorer',
  description: 'Ranks by time, and returns why.',
  config: z.object({}),
  create: () => ({
    score: (elements) => elements.map(({ id, time }) => ({ id, score: time, extra: { why: ['new'] } })),
  }),
})

export const COMPONENTS = [BadgeHydrator, ReasonScorer]
