import { type Random, seededRandom, shuffled } from '../../common/random.ts'

/** Draws from the distributions that the simulation uses. The same seed gives the same draws. */
export class Sampler {
  readonly #random: Random

  constructor(seed: number) {
    this.#random = seededRandom(seed)
  }

  chance(probability: number): boolean {
    return this.#random() < probability
  }

  between(low: number, high: number): number {
    return low + this.#random() * (high - low)
  }

  /** A whole number from `low` up to, but not including, `high`. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high))
  }

  /** Draws from the exponential distribution, whose values are mostly small and now and then large. */
  exponential(mean: number): number {
    return -mean * Math.log(1 - this.#random())
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.integer(0, items.length)]
    if (item === undefined) throw new RangeError('There is nothing to pick from')
    return item
  }

  /** Draws `count` items uniformly, without replacement. */
  sample<T>(items: readonly T[], count: number): T[] {
    return shuffled(items, this.#random).slice(0, count)
  }

  /** Draws without replacement, in proportion to weight, by sorting on exponential keys (Efraimidis-Spirakis). */
  weighted<T>(items: Iterable<T>, count: number, weight: (item: T) => number): T[] {
    const keyed = [...items].map((item) => ({ item, key: this.exponential(1 / weight(item)) }))
    keyed.sort((a, b) => a.key - b.key)
    return keyed.slice(0, count).map(({ item }) => item)
  }
}
