import { type Random, shuffled } from '../random.ts'
import type { HistoryEntry, Towers } from './types.ts'
import { dot, quantize } from './vectors.ts'
import type { ViewerVectors } from './viewer-summary.ts'

/** The sum of more interests than this points at none of them. */
const INTERESTS_PER_SEARCH = 4

/** Runs the user tower over the history, and embeds each interest as if it were the text of a post. */
export async function embedViewer(
  towers: Towers,
  viewerId: string,
  history: readonly HistoryEntry[],
  interests: readonly string[] = [],
): Promise<ViewerVectors> {
  return {
    vector: await towers.embedViewer(viewerId, history),
    interestVectors: await towers.embedPosts(interests.map((text) => ({ id: '', authorId: '', text }))),
  }
}

/** The direction in which to search for posts: half the viewer's history, and half a few of their interests. */
export function searchVector(
  { vector, interestVectors = [] }: ViewerVectors,
  random: Random,
): Int8Array | undefined {
  if (interestVectors.length === 0) return vector
  const interests = meanDirection(shuffled(interestVectors, random).slice(0, INTERESTS_PER_SEARCH))
  return vector ? meanDirection([vector, interests]) : interests
}

function meanDirection(vectors: readonly Int8Array[]): Int8Array {
  const sum = new Float32Array(vectors[0]?.length ?? 0)
  for (const vector of vectors) {
    const length = Math.sqrt(dot(vector, vector)) || 1
    for (const [index, value] of vector.entries()) sum[index] = (sum[index] ?? 0) + value / length
  }
  return quantize(sum)
}
