import type { Predictions } from '../../../common/model/weighted-score.ts'

export interface Bin {
  readonly count: number
  /** Means over the bin. */
  readonly predicted: number
  readonly observed: number
}

/** Most predictions are tiny, so the bins are even on a logarithmic scale. */
const BINS_PER_DECADE = 3
const SMALLEST = 1e-5

/** Gathers, for each head, how often an action followed predictions of each size. */
export class Reliability {
  readonly #sums: Map<string, Map<number, Bin>>

  constructor(heads: readonly string[]) {
    this.#sums = new Map(heads.map((head) => [head, new Map()]))
  }

  /** `outcomes` is in the order of the heads. One that is absent did not happen. */
  add(predictions: Predictions, outcomes: readonly number[]): void {
    let index = 0
    for (const [head, bins] of this.#sums) {
      const value = predictions[head] ?? 0
      const place = Math.floor(Math.log10(Math.max(value, SMALLEST)) * BINS_PER_DECADE)
      const { count = 0, predicted = 0, observed = 0 } = bins.get(place) ?? {}
      bins.set(place, {
        count: count + 1,
        predicted: predicted + value,
        observed: observed + (outcomes[index++] ?? 0),
      })
    }
  }

  /** By head, the smallest predictions first. */
  bins(): Record<string, Bin[]> {
    const entries = Array.from(this.#sums, ([head, bins]) => {
      const means = Array.from(bins.values(), ({ count, predicted, observed }) => {
        return { count, predicted: predicted / count, observed: observed / count }
      })
      return [head, means.sort((a, b) => a.predicted - b.predicted)]
    })
    return Object.fromEntries(entries)
  }
}
