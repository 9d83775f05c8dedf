import { z } from 'zod'
import { DIMENSION_STEP } from './vector-index.ts'
import { byField } from './vocabulary.ts'

/** Goes up whenever the graphs' inputs change in name, shape or meaning, word splitting included. */
export const MODEL_FORMAT = 1

export const MANIFEST_FILE = 'manifest.json'
export const TOWER_FILES = { candidate: 'candidate-tower.onnx', user: 'user-tower.onnx' } as const

const count = z.int().nonnegative()
const size = z.int().positive()
const hashes = z.hex().refine((digits) => digits.length % 8 === 0, 'must hold eight digits for each hash')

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
