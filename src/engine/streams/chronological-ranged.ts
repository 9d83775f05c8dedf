import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { duration } from '../core/components/duration.ts'
import { defineStream, STREAM } from '../core/reading/stream.ts'

export const ChronologicalRangedStream = defineStream({
  name: 'ChronologicalRangedStream',
  description: 'Limits every source inside it to elements between two ages.',
  config: z
    .object({
      inner: child(STREAM),
      min_age: duration.optional().describe('Leaves out elements that are newer than this.'),
      max_age: duration.optional().describe('Leaves out elements that are this old or older.'),
    })
    .refine(({ min_age = 0, max_age = Number.POSITIVE_INFINITY }) => min_age < max_age, {
      path: ['max_age'],
      error: 'must be more than min_age',
    }),
  create: (config) => (request, context) => {
    // The feed's `meta` switches override the template's keys.
    const { min_age = config.min_age, max_age = config.max_age } = context.meta
    const after = max_age === undefined ? undefined : context.now - max_age
    const until = min_age === undefined ? undefined : context.now - min_age
    return config.inner.read({ ...request, range: { after, until } }, context)
  },
})
