import { type HashPair, hashPair, pairFingerprint } from '../core/hash.ts'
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
    return this.hasPair(hashPair(postId))
  }

  hasPair(pair: HashPair): boolean {
    return (
      this.#fingerprints.has(pairFingerprint(pair)) ||
      this.data.filters.some((filter) => bloomHas(filter, pair))
    )
  }
}
