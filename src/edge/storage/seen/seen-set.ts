import { hashPair, joinHashes } from '../../../common/hash.ts'
import { type BloomFilter, bloomHas } from './bloom.ts'

/** Everything that says a post was seen, as plain data for the shards. */
export interface SeenData {
  readonly filters: readonly BloomFilter[]
  readonly fingerprints: readonly number[]
}

export const NOTHING_SEEN: SeenData = { filters: [], fingerprints: [] }

export class SeenSet {
  readonly data: SeenData
  readonly #fingerprints: ReadonlySet<number>

  constructor(data: SeenData) {
    this.data = data
    this.#fingerprints = new Set(data.fingerprints)
  }

  has(postId: string): boolean {
    return this.hasHashes(...hashPair(postId))
  }

  hasHashes(first: number, second: number): boolean {
    if (this.#fingerprints.size > 0 && this.#fingerprints.has(joinHashes(first, second))) return true
    return this.data.filters.some((filter) => bloomHas(filter, [first, second]))
  }
}
