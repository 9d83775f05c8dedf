import { z } from 'zod'

const declaration = z.strictObject({
  negative: z.boolean().optional().describe('Whether it says "less of this". By default its name decides.'),
  counts: z
    .boolean()
    .optional()
    .describe(
      'Whether phones and signed-out readers see it in `counts`. By default they do, unless it is negative.',
    ),
})

/** The `actions` of `feeds.yml`: a list of names, or a map from each name to its keys. */
export const actionsSchema = z
  .preprocess(
    (value) => (Array.isArray(value) ? Object.fromEntries(value.map((name) => [name, {}])) : value),
    z.record(
      z.string().min(1),
      z.preprocess((value) => value ?? {}, declaration),
    ),
  )
  .optional()
  .describe('The actions that phones may send. Without it, they may send any name.')
