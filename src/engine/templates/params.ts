import { z } from 'zod'

/** The feed routes use these parameters themselves, so a feed cannot declare them. */
const RESERVED = ['limit', 'cursor', 'viewer', 'post', 'seen_ids', 'bloom_filters', 'params']

const declaration = z.strictObject({
  required: z.boolean().default(false).describe('Whether a request without it gets a 400.'),
  default: z.string().optional(),
  list: z.boolean().default(false).describe('Whether it may be sent several times, as in `?a=1&a=2`.'),
  max: z.int().min(1).max(1000).default(100).describe('The most values of a list.'),
})

/** The request parameters that a feed passes to its templates. */
export const paramsSchema = z
  .record(
    z.string(),
    z.preprocess((value) => value ?? {}, declaration),
  )
  .superRefine((params, context) => {
    for (const name of Object.keys(params)) {
      if (/^\w+$/.test(name) && !RESERVED.includes(name)) continue
      const message = `must be a word, and none of ${RESERVED.join(', ')}`
      context.addIssue({ code: 'custom', path: [name], message })
    }
  })
