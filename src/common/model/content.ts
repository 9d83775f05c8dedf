// What the models read of a post: its words, and the app's own embedding of it.
import { seededRandom } from '../random.ts'
import type { PostContent } from './types.ts'
import { quantize } from './vectors.ts'

interface Described {
  readonly id: string
  readonly authorId: string
  readonly text?: string | undefined
  readonly tags?: readonly string[] | undefined
  readonly altText?: string | undefined
  /** From `reduceEmbedding`. */
  readonly reducedEmbedding?: string | undefined
}

/** Stored posts depend on both of these, so they must never change. */
const REDUCED_LENGTH = 128
const SIGN_SEED = 7

/** Tags come first, because the models read only the opening of a long text. */
export function contentOf({
  id,
  authorId,
  text,
  tags = [],
  altText,
  reducedEmbedding,
}: Described): PostContent {
  const words = [...tags, text, altText].filter(Boolean).join('\n')
  return { id, authorId, text: words, reducedEmbedding }
}

/**
 * Shrinks an embedding of any length to 128 bytes, as base64. This is a count sketch: each number is added
 * to one of 128 sums with a fixed random sign, which keeps the cosine of two vectors to within about 0.1.
 */
export function reduceEmbedding(embedding: readonly number[]): string {
  const values = Float32Array.from(embedding)
  // Scaling by the largest value keeps the sums within the range of a 32-bit float.
  const scale = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1
  const random = seededRandom(SIGN_SEED)
  const signed = values.map((value) => (random() < 0.5 ? -value : value) / scale)
  const bytes = new Uint8Array(quantize(fold(signed, REDUCED_LENGTH)).buffer)
  return btoa(String.fromCharCode(...bytes))
}

/** A reduced embedding as a unit vector of the given length. One of zeros alone stays zero. */
export function embeddingVector(reduced: string, length = REDUCED_LENGTH): Float32Array {
  const bytes = Int8Array.from(atob(reduced), (character) => character.charCodeAt(0))
  const vector = fold(bytes, length)
  const norm = Math.hypot(...vector) || 1
  return vector.map((value) => value / norm)
}

/** Adds up the values whose indexes are equal modulo `length`. */
function fold(values: Float32Array | Int8Array, length: number): Float32Array {
  const sums = new Float32Array(length)
  for (const [index, value] of values.entries()) sums[index % length] = (sums[index % length] ?? 0) + value
  return sums
}
