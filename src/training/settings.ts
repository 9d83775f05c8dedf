import { z } from 'zod'
import { DIMENSION_STEP } from '../model/vector-index.ts'

const size = z.int('must be a whole number').positive('must be at least 1')

function multipleOf(step: number): z.ZodInt {
  return size.multipleOf(step, `must be a multiple of ${step}`)
}

/** Every setting of a training run. The command line makes a flag of each. */
export const settingsSchema = z
  .object({
    dimensions: multipleOf(DIMENSION_STEP).default(128).describe('size of the post and viewer vectors'),
    width: size.default(64).describe('width of the tables and the transformer'),
    layers: size.default(2).describe('transformer layers'),
    heads: size.default(4).describe('query heads'),
    keyHeads: size.default(2).describe('key and value heads'),
    headWidth: multipleOf(2).default(16).describe('width of one head'),
    widening: size.default(2).describe('widening of the feed-forward layers'),
    history: size.default(32).describe('posts of a history that the user tower reads'),
    tableRows: size.default(8192).describe('most words, authors, posts or users in one table'),
    minCount: size.default(5).describe('engagements that a word or id needs to get a row'),
    epochs: size.default(4).describe('passes over the data'),
    batch: size.min(2, 'must be at least 2').default(32).describe('histories in one step'),
    learningRate: z
      .number('must be a number')
      .positive('must be above 0')
      .default(0.003)
      .describe('peak learning rate'),
    weightDecay: z
      .number('must be a number')
      .nonnegative('must not be negative')
      .default(0.1)
      .describe('AdamW weight decay'),
    seed: z.int('must be a whole number').default(1).describe('seed of every random choice'),
    threads: size.default(1).describe('processor threads'),
  })
  .refine(({ heads, keyHeads }) => heads % keyHeads === 0, {
    path: ['heads'],
    error: 'must be a multiple of the key heads',
  })

export type Settings = z.output<typeof settingsSchema>
