import { cosine, dot } from './vectors.ts'

export interface Neighbour {
  readonly slot: number
  readonly similarity: number
}

interface Kernel {
  readonly memory: WebAssembly.Memory
  scan(query: number, vectors: number, count: number, dimensions: number, out: number): void
}

/** The kernel reads this many dimensions at a time. */
export const DIMENSION_STEP = 16

const PAGE_BYTES = 65_536
/** Vectors per call of the kernel: few enough that their dot products stay in the processor's cache. */
const BLOCK = 2048
const EMPTY = -1

/** The kernel's memory holds one block of dot products, then the query, then the vectors by slot. */
const PRODUCTS_AT = 0
const QUERY_AT = BLOCK * Int32Array.BYTES_PER_ELEMENT

/**
 * Exact nearest neighbours among int8 vectors. The caller numbers the slots and should reuse them,
 * since memory and scan time follow the highest slot.
 *
 * @example
 * const index = new VectorIndex(kernel, 128)
 * index.set(0, vector)
 * index.nearest(query, 200, (slot) => !seen.has(slot))
 */
export class VectorIndex {
  readonly #kernel: Kernel
  readonly #dimensions: number
  /** The squared length of each slot's vector, or EMPTY. */
  #squares = new Int32Array(0)
  #slots = 0

  constructor(kernel: WebAssembly.Module, dimensions: number) {
    if (!(dimensions > 0 && dimensions % DIMENSION_STEP === 0)) {
      throw new RangeError(`Dimensions must be a positive multiple of ${DIMENSION_STEP}, not ${dimensions}`)
    }
    this.#kernel = new WebAssembly.Instance(kernel).exports as unknown as Kernel
    this.#dimensions = dimensions
  }

  set(slot: number, vector: Int8Array): void {
    if (!Number.isInteger(slot) || slot < 0) throw new RangeError(`${slot} is not a slot`)
    this.#checkLength(vector)
    if (slot >= this.#squares.length) this.#grow(slot + 1)
    new Int8Array(this.#kernel.memory.buffer).set(vector, this.#address(slot))
    this.#squares[slot] = dot(vector, vector)
    this.#slots = Math.max(this.#slots, slot + 1)
  }

  clear(slot: number): void {
    if (slot < this.#slots) this.#squares[slot] = EMPTY
  }

  /**
   * The `count` accepted slots most similar to the query: best first, the lower slot first in a tie.
   * `accept` is asked only about slots that beat the worst one kept so far. It must not use this index.
   */
  nearest(query: Int8Array, count: number, accept: (slot: number) => boolean): Neighbour[] {
    this.#checkLength(query)
    if (count < 1 || this.#slots === 0) return []
    new Int16Array(this.#kernel.memory.buffer, QUERY_AT).set(query)
    const querySquare = dot(query, query)
    const squares = this.#squares
    const best: Neighbour[] = []
    let worst = -Infinity

    for (let first = 0; first < this.#slots; first += BLOCK) {
      const products = this.#scanBlock(first)
      for (let offset = 0; offset < products.length; offset++) {
        const slot = first + offset
        const square = squares[slot] ?? EMPTY
        if (square === EMPTY) continue
        const similarity = cosine(products[offset] ?? 0, square, querySquare)
        if (similarity <= worst || !accept(slot)) continue
        worst = keepBest(best, { slot, similarity }, count)
      }
    }
    return best
  }

  #scanBlock(first: number): Int32Array {
    const count = Math.min(BLOCK, this.#slots - first)
    this.#kernel.scan(QUERY_AT, this.#address(first), count, this.#dimensions, PRODUCTS_AT)
    return new Int32Array(this.#kernel.memory.buffer, PRODUCTS_AT, count)
  }

  #address(slot: number): number {
    return QUERY_AT + this.#dimensions * (Int16Array.BYTES_PER_ELEMENT + slot)
  }

  /** By an eighth and not by doubling: WebAssembly memory is never given back. */
  #grow(slots: number): void {
    const capacity = slots + Math.ceil(slots / 8)
    const { memory } = this.#kernel
    const missing = this.#address(capacity) - memory.buffer.byteLength
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES))
    const squares = new Int32Array(capacity).fill(EMPTY)
    squares.set(this.#squares)
    this.#squares = squares
  }

  #checkLength(vector: Int8Array): void {
    if (vector.length === this.#dimensions) return
    throw new RangeError(`The index holds vectors of ${this.#dimensions} dimensions, not ${vector.length}`)
  }
}

/** Inserts into a list that is sorted best first, and gives the similarity that the next must beat. */
function keepBest(best: Neighbour[], neighbour: Neighbour, count: number): number {
  let low = 0
  let high = best.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((best[middle]?.similarity ?? 0) >= neighbour.similarity) low = middle + 1
    else high = middle
  }
  best.splice(low, 0, neighbour)
  if (best.length > count) best.pop()
  return best[count - 1]?.similarity ?? -Infinity
}
