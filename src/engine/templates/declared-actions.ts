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

/** An item of the list is a name, or a name with its keys, as in `- meh: { negative: true }`. */
function entriesOf(item: unknown): [name: string, keys: unknown][] {
  return typeof item === 'object' && item !== null ? Object.entries(item) : [[String(item ?? ''), {}]]
}

/** The `actions` of `feeds.yml`: a list of names, or a map from each name to its keys. */
export const actionsSchema = z
  .preprocess(
    (value) => (Array.isArray(value) ? Object.fromEntries(value.flatMap(entriesOf)) : value),
    z.record(
      z.string().min(1),
      z.preprocess((value) => value ?? {}, declaration),
    ),
  )
  .optional()
  .describe('The actions that phones may send. Without it, they may send any name.')
