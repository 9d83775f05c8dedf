import { murmur3 } from '../../hash.ts'
import { postToken, showsInterest, type Term } from '../features.ts'
import type { PostContent } from '../types.ts'
import type { ViewerSummary } from '../viewer-summary.ts'

/**
 * The embedding table's row for each hashed word, author, user and surface. Words come first, by falling
 * frequency.
 */
export type Rows = ReadonlyMap<number, number>

const ID_SEEDS = { author: 2, user: 3, surface: 4 }
/** A word beyond this row counts as fully rare, like one that is not in the table. */
const RARE_ROW = 1000
/** An action of this age has half the weight of a new one in `Interest.recent`. */
const RECENCY_SCALE = 3_600_000

const wordCache = new WeakMap<PostContent, readonly Term[]>()

export function wordsOf(post: PostContent): readonly Term[] {
  const words = wordCache.get(post) ?? postToken(post).fields.word ?? []
  wordCache.set(post, words)
  return words
}

export function idHash(kind: keyof typeof ID_SEEDS, id: string): number {
  return murmur3(id, ID_SEEDS[kind])
}

/** A word's summed weight in a history: over all of it, and with older actions discounted. */
interface Interest {
  total: number
  recent: number
}

/**
 * A bag of the words in a viewer's history. It compares hashes, so it also matches words that training never
 * saw.
 */
export class WordProfile {
  readonly #rows: Rows
  readonly #interests = new Map<number, Interest>()
  readonly #length: number

  constructor({ engagements, now }: ViewerSummary, rows: Rows) {
    this.#rows = rows
    for (const engagement of engagements) {
      const sign = showsInterest(engagement) ? 1 : -1
      const recency = 1 / (1 + Math.max(0, now - engagement.at) / RECENCY_SCALE)
      for (const { hash, weight } of wordsOf(engagement.post)) {
        const interest = this.#interests.get(hash) ?? { total: 0, recent: 0 }
        interest.total += sign * weight
        interest.recent += sign * weight * recency
        this.#interests.set(hash, interest)
      }
    }
    const squares = this.#interests.values().reduce((sum, { total }) => sum + total ** 2, 0)
    this.#length = Math.sqrt(squares) || 1
  }

  /**
   * Returns four signals for how well a post's words match: against the whole history, against recent
   * actions, by the best single word, and by the share of its words that occur in the history.
   */
  match(post: PostContent): number[] {
    let overall = 0
    let recent = 0
    let best = 0
    let known = 0
    for (const { hash, weight } of wordsOf(post)) {
      const interest = this.#interests.get(hash)
      if (!interest) continue
      const rarity = this.#rarity(hash)
      overall += weight * interest.total
      recent += weight * rarity * interest.recent
      best = Math.max(best, rarity * interest.total)
      known += weight * weight * rarity * Math.sign(interest.total)
    }
    return [(4 * overall) / this.#length, Math.tanh(4 * recent), 2 * Math.log1p(best), 2 * known]
  }

  /** Approximates inverse document frequency, from 0 to 1, by the word's rank in the table. */
  #rarity(hash: number): number {
    return Math.min(1, Math.log(2 + (this.#rows.get(hash) ?? RARE_ROW)) / Math.log(RARE_ROW))
  }
}
