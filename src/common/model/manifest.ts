import { z } from 'zod'
import { EDGE_TERMS, TERM_ALIASES } from './edge-terms.ts'
import { DIMENSION_STEP } from './vector-index.ts'
import { byField } from './vocabulary.ts'

/** Goes up whenever the graphs' inputs change in name, shape or meaning, word splitting included. */
export const MODEL_FORMAT = 1

export const MANIFEST_FILE = 'manifest.json'
export const TOWER_FILES = { candidate: 'candidate-tower.onnx', user: 'user-tower.onnx' } as const
export const RANKER_FILE = 'ranker.onnx'

const aliases = Object.keys(TERM_ALIASES) as (keyof typeof TERM_ALIASES)[]
const count = z.int().nonnegative()
const size = z.int().positive()
const hashes = z.hex().refine((digits) => digits.length % 8 === 0, 'must hold eight digits for each hash')

/** The validation figures are absent when there was too little data to hold any out. */
const epochSchema = z.object({
  loss: z.number(),
  validationLoss: z.number().optional(),
  /** Among the sampled negatives, so it is not comparable with what `freshet eval` gives. */
  validationNdcg: z.number().optional(),
})

export type EpochRecord = z.output<typeof epochSchema>

const rankerSchema = z.object({
  /** A hash of its weights and features, as a whole number, which is what Triton takes. */
  version: z.string().regex(/^[1-9]\d*$/),
  /** What it predicts, in the order of its output. */
  heads: z.array(z.string()).min(1),
  /** With impressions, it predicts what follows once a post is shown. Otherwise, which post is acted on next. */
  trainedOn: z.enum(['impressions', 'contemporaries']),
  history: size,
  /** How many candidates one call takes. */
  slots: size,
  /** Which signals it reads. Version 2 adds co-action and the app's own embeddings. */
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
  /** By stage of training. */
  curves: z.record(z.string(), z.array(epochSchema)).default({}),
  features: z.object({
    dimensions: size.multipleOf(DIMENSION_STEP),
    /** How many posts of a history the user tower reads. */
    history: size,
    /** How many posts the candidate tower embeds in one run. */
    postBatch: size,
    /** Whether posts by authors without a row are matched by their fixed code alone. */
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
