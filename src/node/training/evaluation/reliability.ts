import type { Predictions } from '../../../common/model/weighted-score.ts'

export interface Bin {
  readonly count: number
  /** The mean prediction in the bin. `observed` is the mean outcome. */
  readonly predicted: number
  readonly observed: number
}

/** Most predictions are tiny, so the bins are even on a logarithmic scale. */
const BINS_PER_DECADE = 3
const SMALLEST = 1e-5

/**
 * Collects the data of a reliability diagram for each head: how often the action followed predictions of each
 * size.
 */
export class Reliability {
  readonly #sums: Map<string, Map<number, Bin>>

  constructor(heads: readonly string[]) {
    this.#sums = new Map(heads.map((head) => [head, new Map()]))
  }

  /** Adds one candidate. `outcomes` is in the order of the heads, and a missing one counts as 0. */
  add(predictions: Predictions, outcomes: readonly number[]): void {
    let index = 0
    for (const [head, bins] of this.#sums) {
      const value = predictions[head] ?? 0
      const binIndex = Math.floor(Math.log10(Math.max(value, SMALLEST)) * BINS_PER_DECADE)
      const { count = 0, predicted = 0, observed = 0 } = bins.get(binIndex) ?? {}
      bins.set(binIndex, {
        count: count + 1,
        predicted: predicted + value,
        observed: observed + (outcomes[index++] ?? 0),
      })
    }
  }

  /** Returns the bins of each head, the smallest predictions first. */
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
