import { z } from 'zod'
import { EDGE_TERMS, TERM_ALIASES } from './edge-terms.ts'
import { DIMENSION_STEP } from './vector-index.ts'
import { byField } from './vocabulary.ts'

/**
 * The version of the model format. Increase it when a graph's inputs change in name, shape or meaning, or
 * words are split differently.
 */
export const MODEL_FORMAT = 1

export const MANIFEST_FILE = 'manifest.json'
export const TOWER_FILES = { candidate: 'candidate-tower.onnx', user: 'user-tower.onnx' } as const
export const RANKER_FILE = 'ranker.onnx'

const aliases = Object.keys(TERM_ALIASES) as (keyof typeof TERM_ALIASES)[]
const count = z.int().nonnegative()
const size = z.int().positive()
const hashes = z.hex().refine((digits) => digits.length % 8 === 0, 'must hold eight digits for each hash')

/**
 * The results of one epoch of training. The validation figures are absent when there was too little data to
 * hold any out.
 */
const epochSchema = z.object({
  loss: z.number(),
  validationLoss: z.number().optional(),
  /** NDCG among sampled negatives. It is not comparable with the NDCG that `freshet eval` reports. */
  validationNdcg: z.number().optional(),
})

export type EpochRecord = z.output<typeof epochSchema>

const rankerSchema = z.object({
  /**
   * A hash of the ranker's weights and features. It is a whole number, because Triton requires that of a
   * version.
   */
  version: z.string().regex(/^[1-9]\d*$/),
  /** The actions that it predicts, in the order of its output. */
  heads: z.array(z.string()).min(1),
  /**
   * With `impressions`, it predicts what a viewer does once a post is shown. With `contemporaries`, the
   * stored name for sampled negatives, it predicts which post the viewer acts on next.
   */
  trainedOn: z.enum(['impressions', 'contemporaries']),
  /** How many posts of a history it reads. */
  history: size,
  /** How many candidates one call takes. */
  slots: size,
  /** The version of its numeric input features. Version 2 adds co-action and the app's own embeddings. */
  signals: z.literal([1, 2]).optional(),
  /** Set where it was trained on simulated data, and so knows only the simulation's authors. */
  knownAuthorsOnly: z.boolean(),
  vocabulary: hashes,
})

export type RankerSpec = z.output<typeof rankerSchema>

const manifestSchema = z.object({
  format: z.literal(MODEL_FORMAT),
  /** A hash of the weights and the features. */
  version: z.string().min(1),
  /** The action names in the training data. */
  actions: z.array(z.string()),
  trainedOn: z.object({
    source: z.string(),
    simulated: z.boolean(),
    users: count,
    posts: count,
    /** Pairs of a user and a post that they acted on. */
    engagements: count,
    from: z.iso.datetime(),
    to: z.iso.datetime(),
  }),
  /** The sizes and settings of the training run. Serving does not read them. */
  settings: z.record(z.string(), z.number()),
  /** The learning curve of each stage of training. */
  curves: z.record(z.string(), z.array(epochSchema)).default({}),
  features: z.object({
    dimensions: size.multipleOf(DIMENSION_STEP),
    /** How many posts of a history the user tower reads. */
    history: size,
    /** How many posts the candidate tower embeds in one run. */
    postBatch: size,
    /** Whether the learned tables are ignored for a post whose author is not in the vocabulary. */
    knownAuthorsOnly: z.boolean().default(false),
    vocabulary: z.object(byField(() => hashes)),
  }),
  /** The weights of the edge score, where training fitted them. */
  edge: z.partialRecord(z.enum([...EDGE_TERMS, ...aliases]), z.number()).optional(),
  ranker: rankerSchema.optional(),
})

export type Manifest = z.output<typeof manifestSchema>

export function parseManifest(input: unknown): Manifest {
  const format = z.object({ format: z.int() }).safeParse(input).data?.format
  if (format !== undefined && format > MODEL_FORMAT) {
    throw new Error(
      `The model has format ${format}, and this Freshet reads format ${MODEL_FORMAT}. ` +
        'Upgrade Freshet, or train the model again with this version.',
    )
  }
  const result = manifestSchema.safeParse(input)
  if (result.success) return result.data
  throw new Error(`The model's ${MANIFEST_FILE} is not valid:\n${z.prettifyError(result.error)}`)
}
