import { z } from 'zod'
import { duration } from './components/duration.ts'

/** Switches that a feed or a preview sets for a whole template, under StreamBuilder's names. */
export const metaSchema = z.strictObject({
  skip_component: z
    .array(z.string())
    .default([])
    .describe('Turns off the streams with one of these `_component` tags.'),
  skip_filters: z.boolean().default(false).describe('Turns off the filter of every filtered stream.'),
  min_age: duration.optional().describe('Overrides that of every ChronologicalRangedStream.'),
  max_age: duration.optional().describe('Overrides that of every ChronologicalRangedStream.'),
  allow_ranking: z.boolean().default(true).describe('False turns off CappedPostRanker on the dashboard.'),
})

export type Meta = z.output<typeof metaSchema>

export const NO_META: Meta = metaSchema.parse({})
