import { type Random, seededRandom, shuffled } from '../../common/random.ts'

/** The seeded choices that the simulation makes. */
export class Dice {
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

  /** Mostly small, now and then large. */
  exponential(mean: number): number {
    return -mean * Math.log(1 - this.#random())
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.integer(0, items.length)]
    if (item === undefined) throw new RangeError('There is nothing to pick from')
    return item
  }

  some<T>(items: readonly T[], count: number): T[] {
    return shuffled(items, this.#random).slice(0, count)
  }

  /** Draws without replacement, each item in proportion to its weight: a race of exponential clocks. */
  weighted<T>(items: Iterable<T>, count: number, weight: (item: T) => number): T[] {
    const race = [...items].map((item) => ({ item, time: this.exponential(1 / weight(item)) }))
    race.sort((a, b) => a.time - b.time)
    return race.slice(0, count).map(({ item }) => item)
  }
}
