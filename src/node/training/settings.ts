import { z } from 'zod'
import { DIMENSION_STEP } from '../../common/model/vector-index.ts'

const whole = z.int('must be a whole number')
const size = whole.positive('must be at least 1')
const count = whole.nonnegative('must not be negative')
const number = z.number('must be a number')
const rate = number.positive('must be above 0')
const share = number.nonnegative('must not be negative').lt(1, 'must be below 1')

function multipleOf(step: number): z.ZodInt {
  return size.multipleOf(step, `must be a multiple of ${step}`)
}

export const TOWER_SETTINGS = {
  dimensions: multipleOf(DIMENSION_STEP).default(128).describe('size of the post and viewer vectors'),
  width: size.default(64).describe('width of the tables and the transformer'),
  layers: size.default(2).describe('transformer layers'),
  heads: size.default(4).describe('query heads'),
  keyHeads: size.default(2).describe('key and value heads'),
  headWidth: multipleOf(2).default(16).describe('width of one head'),
  widening: size.default(2).describe('widening of the feed-forward layers'),
  history: size.default(32).describe('posts of a history that the user tower reads'),
  fade: share.default(0.8).describe("decay of a post's weight in a history, for each post that follows it"),
  epochs: size.default(4).describe('most passes over the data'),
  batch: size.min(2, 'must be at least 2').default(32).describe('histories in one step'),
  negatives: count.default(128).describe("sampled negatives in one step, besides the batch's own posts"),
  periods: size.default(20).describe('spans of time to split the data into; a batch draws on only one'),
  learningRate: rate.default(0.003).describe('peak learning rate'),
  dropout: share.default(0.1).describe('dropout in the transformer'),
  idDropout: share.default(0.8).describe("how often a post's id is hidden; 0 suits a fixed catalogue"),
}

export const RANKER_SETTINGS = {
  rankerWidth: size.default(48).describe('width of the transformer'),
  rankerTableWidth: size.default(16).describe('width of the tables'),
  rankerLayers: size.default(1).describe('transformer layers'),
  rankerHeads: size.default(2).describe('query heads'),
  rankerKeyHeads: size.default(1).describe('key and value heads'),
  rankerHeadWidth: multipleOf(2).default(16).describe('width of one head'),
  rankerWidening: size.default(2).describe('widening of the feed-forward layers'),
  rankerHistory: size.default(12).describe('posts of a history that the transformer reads'),
  rankerSlots: size.default(100).describe('candidates in one call to the endpoint'),
  rankerCandidates: size.min(8, 'must be at least 8').default(24).describe('candidates in one example'),
  rankerExamples: size.default(150_000).describe('most examples to hold in memory; the newest are kept'),
  rankerEpochs: size.default(4).describe('most passes over the examples'),
  rankerBatch: size.default(64).describe('examples in one step'),
  rankerLearningRate: rate.default(0.004).describe('peak learning rate'),
  rankerDropout: share.default(0.2).describe('dropout on the embeddings'),
}

export const SHARED_SETTINGS = {
  tableRows: size.default(8192).describe('most words, authors or posts in one table'),
  userRows: count.default(8192).describe('most users with a row of their own'),
  minCount: size.default(5).describe('engagements that a word or id needs to get a row'),
  validation: share.default(0.125).describe('the newest share of the data, held out to validate on'),
  patience: size.default(3).describe('epochs without a gain on validation before training stops'),
  weightDecay: number.nonnegative('must not be negative').default(0.1).describe('AdamW weight decay'),
  weightBits: z.literal([8, 32], 'must be 8 or 32').default(8).describe('size of an exported weight'),
  seed: whole.default(1).describe('seed of every random choice'),
  threads: size.default(1).describe('processor threads'),
}

/** Every setting of a training run. The command line makes a flag of each. */
export const settingsSchema = z
  .object({ ...TOWER_SETTINGS, ...RANKER_SETTINGS, ...SHARED_SETTINGS })
  .refine(({ heads, keyHeads }) => heads % keyHeads === 0, {
    path: ['heads'],
    error: 'must be a multiple of the key heads',
  })
  .refine(({ rankerHeads, rankerKeyHeads }) => rankerHeads % rankerKeyHeads === 0, {
    path: ['rankerHeads'],
    error: 'must be a multiple of the key heads',
  })

export type Settings = z.output<typeof settingsSchema>
