import { embeddingVector } from '../content.ts'
import { showsInterest } from '../features.ts'
import type { PostContent } from '../types.ts'
import type { ViewerSummary } from '../viewer-summary.ts'

/** The app's own embeddings of the posts that a viewer showed interest in. */
export class EmbeddingProfile {
  readonly #vectors: readonly Float32Array[]

  constructor({ engagements }: ViewerSummary) {
    const embeddings = engagements.filter(showsInterest).flatMap(({ post }) => post.reducedEmbedding ?? [])
    this.#vectors = embeddings.map((embedding) => embeddingVector(embedding))
  }

  /** Whether a post can be compared with them, its mean cosine with them, and its highest. */
  match({ reducedEmbedding }: PostContent): number[] {
    if (reducedEmbedding === undefined || this.#vectors.length === 0) return [0, 0, 0]
    const vector = embeddingVector(reducedEmbedding)
    const cosines = this.#vectors.map((other) =>
      other.reduce((sum, value, index) => sum + value * (vector[index] ?? 0), 0),
    )
    const mean = cosines.reduce((sum, cosine) => sum + cosine, 0) / cosines.length
    return [1, 4 * mean, 2 * Math.max(...cosines)]
  }
}
