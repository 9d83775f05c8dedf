import { z } from 'zod'
import { duration } from './components/duration.ts'

/**
 * Switches that a feed or a preview sets for a whole template. They have the same names as in StreamBuilder.
 */
export const metaSchema = z.strictObject({
  skip_component: z
    .array(z.string())
    .default([])
    .describe('Turns off the streams with one of these `_component` tags.'),
  skip_filters: z.boolean().default(false).describe('Turns off the filter of every filtered stream.'),
  min_age: duration.optional().describe('Overrides the `min_age` of every ChronologicalRangedStream.'),
  max_age: duration.optional().describe('Overrides the `max_age` of every ChronologicalRangedStream.'),
  allow_ranking: z
    .boolean()
    .default(true)
    .describe('Set it to false to turn off every CappedPostRanker whose `ranking_context` is `dashboard`.'),
})

export type Meta = z.output<typeof metaSchema>
