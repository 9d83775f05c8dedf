import type { Element } from '../element.ts'
import { type Cursor, combine, type Positions, STAY } from './cursor.ts'
import type { Batch, ReadRequest } from './stream.ts'

/** Collects a stream's output, and makes sure that progress over what it skips is not forgotten. */
export class BatchBuilder {
  readonly #request: ReadRequest
  readonly #elements: Element[] = []
  #skipped: Cursor[] = []
  #unapplied: Cursor[] = []
  #positions: Positions

  constructor(request: ReadRequest) {
    this.#request = request
    this.#positions = request.positions
  }

  get elements(): readonly Element[] {
    return this.#elements
  }

  get wanted(): number {
    return Math.max(0, this.#request.count - this.#elements.length)
  }

  /** Where everything stands after what was pushed and skipped. */
  get positions(): Positions {
    this.#positions = this.#positions.after(this.#unapplied.flat())
    this.#unapplied = []
    return this.#positions
  }

  /** A request for what comes next. */
  next(count = this.wanted): ReadRequest {
    const ahead = [...(this.#request.ahead ?? []), ...this.#elements]
    return { ...this.#request, count, positions: this.positions, ahead }
  }

  push(element: Element): void {
    this.#unapplied.push(element.cursor)
    if (this.#skipped.length === 0) {
      this.#elements.push(element)
      return
    }
    this.#elements.push({ ...element, cursor: combine(this.#skipped.flat(), element.cursor) })
    this.#skipped = []
  }

  /** Progress without an element. It rides on the next one, or ends up as the batch's tail. */
  skip(cursor: Cursor = STAY): void {
    if (cursor.length === 0) return
    this.#skipped.push(cursor)
    this.#unapplied.push(cursor)
  }

  /** Takes up to `limit` elements from the front of a batch, and says whether that was all of it. */
  take(batch: Batch, limit = this.wanted): boolean {
    for (const element of batch.elements.slice(0, limit)) this.push(element)
    if (batch.elements.length > limit) return false
    this.skip(batch.tail)
    return true
  }

  build(exhausted: boolean): Batch {
    return { elements: this.#elements, exhausted, tail: this.#skipped.flat() }
  }
}
