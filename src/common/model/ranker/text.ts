import { murmur3 } from '../../hash.ts'
import { postToken, showsInterest, type Term } from '../features.ts'
import type { PostContent } from '../types.ts'
import type { ViewerSummary } from '../viewer-summary.ts'

/** The table row of each hashed word, author, user and surface. Words come first, the most frequent first. */
export type Rows = ReadonlyMap<number, number>

const ID_SEEDS = { author: 2, user: 3, surface: 4 }
/** A word further down the table than this tells as much as one without a row. */
const RARE_ROW = 1000
const SESSION = 3_600_000

const split = new WeakMap<PostContent, readonly Term[]>()

export function wordsOf(post: PostContent): readonly Term[] {
  const words = split.get(post) ?? postToken(post).fields.word ?? []
  split.set(post, words)
  return words
}

export function idHash(kind: keyof typeof ID_SEEDS, id: string): number {
  return murmur3(id, ID_SEEDS[kind])
}

interface Interest {
  lasting: number
  recent: number
}

/** The words of a viewer's history. It matches words that training never saw just as well. */
export class WordProfile {
  readonly #rows: Rows
  readonly #interests = new Map<number, Interest>()
  readonly #length: number

  constructor({ engagements, now }: ViewerSummary, rows: Rows) {
    this.#rows = rows
    for (const engagement of engagements) {
      const sign = showsInterest(engagement) ? 1 : -1
      const recency = 1 / (1 + Math.max(0, now - engagement.at) / SESSION)
      for (const { hash, weight } of wordsOf(engagement.post)) {
        const interest = this.#interests.get(hash) ?? { lasting: 0, recent: 0 }
        interest.lasting += sign * weight
        interest.recent += sign * weight * recency
        this.#interests.set(hash, interest)
      }
    }
    const squares = this.#interests.values().reduce((total, { lasting }) => total + lasting ** 2, 0)
    this.#length = Math.sqrt(squares) || 1
  }

  /** How well a post's words match: overall, lately, by the best word, and by the share that is known. */
  match(post: PostContent): number[] {
    let overall = 0
    let lately = 0
    let best = 0
    let known = 0
    for (const { hash, weight } of wordsOf(post)) {
      const interest = this.#interests.get(hash)
      if (!interest) continue
      const rarity = this.#rarity(hash)
      overall += weight * interest.lasting
      lately += weight * rarity * interest.recent
      best = Math.max(best, rarity * interest.lasting)
      known += weight * weight * rarity * Math.sign(interest.lasting)
    }
    return [(4 * overall) / this.#length, Math.tanh(4 * lately), 2 * Math.log1p(best), 2 * known]
  }

  #rarity(hash: number): number {
    return Math.min(1, Math.log(2 + (this.#rows.get(hash) ?? RARE_ROW)) / Math.log(RARE_ROW))
  }
}
