import type { Feeds } from '../../common/model/inputs.ts'
import { type Random, seededRandom } from '../../common/random.ts'
import { multiply } from './graph/arithmetic.ts'
import { elementCount, type Input, input, type Tensor } from './graph/tensor.ts'

/** How many different offsets into the strip a mask can have. */
const OFFSETS = 65_536

/**
 * Dropout whose masks are inputs of the graph, so that a seed determines them. Drawing every cell afresh
 * would cost as much as the training step, so each mask is a slice at a random offset of one long strip,
 * drawn once.
 */
export class Dropout {
  readonly #rate: number
  readonly #masks: Input[] = []
  #strip: Float32Array | undefined

  constructor(rate: number) {
    this.#rate = rate
  }

  readonly apply = (x: Tensor): Tensor => {
    if (this.#rate === 0) return x
    const mask = input(`dropout.${this.#masks.length}`, x.shape)
    this.#masks.push(mask)
    return multiply(x, mask)
  }

  /** Returns the masks for one step. Without `random` nothing is dropped, which is what validation needs. */
  feeds(random?: Random): Feeds {
    const entries = this.#masks.map(({ name, shape }) => {
      const size = elementCount(shape)
      const data = random ? this.#window(size, random) : new Float32Array(size).fill(1)
      return [name, { data, shape }]
    })
    return Object.fromEntries(entries)
  }

  #window(size: number, random: Random): Float32Array {
    this.#strip ??= this.#drawStrip()
    const first = Math.floor(random() * OFFSETS)
    return this.#strip.subarray(first, first + size)
  }

  #drawStrip(): Float32Array {
    const random = seededRandom(0)
    const length = OFFSETS + Math.max(...this.#masks.map(({ shape }) => elementCount(shape)))
    return Float32Array.from({ length }, () => (random() < this.#rate ? 0 : 1 / (1 - this.#rate)))
  }
}
