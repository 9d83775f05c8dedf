import type { Context } from '../../core/context.ts'
import { advancing, type Element } from '../../core/element.ts'
import type { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { type Cursor, STAY } from '../../core/reading/cursor.ts'
import { type Batch, type Read, type ReadRequest, wholeCursor } from '../../core/reading/stream.ts'

/**
 * Lets a mixer take elements from one of its streams one at a time, for the length of one read. It hands
 * them over strictly in order and reads again after a short batch, so no mixer can lose or repeat one.
 */
export class Member {
  readonly #read: Read
  readonly #context: Context
  #request: ReadRequest
  #batch: Batch | undefined
  #taken = 0

  constructor(read: Read, request: ReadRequest, context: Context) {
    this.#read = read
    this.#request = request
    this.#context = context
  }

  /** The next element, if it has been read. */
  get head(): Element | undefined {
    return this.#batch?.elements[this.#taken]
  }

  get ended(): boolean {
    return this.#batch?.exhausted === true && !this.head
  }

  /** Reads until there is a head or the stream has ended. False means that the request's budget ran out first. */
  async ready(output: BatchBuilder): Promise<boolean> {
    while (!this.head && !this.ended) {
      if (this.#batch) {
        if (!this.#context.budget.spend()) return false
        this.#request = {
          ...this.#request,
          positions: this.#request.positions.after(wholeCursor(this.#batch)),
        }
      }
      this.#batch = await this.#read(this.#request, this.#context)
      this.#taken = 0
      if (!this.head) output.skip(this.#batch.tail)
    }
    return true
  }

  /** Moves the head to the output. `progress` is the mixer's change to its own position. */
  give(output: BatchBuilder, progress: Cursor = STAY): void {
    if (this.head) output.push(advancing(this.head, progress))
    this.#advance(output)
  }

  /** Consumes the head without serving it. */
  drop(output: BatchBuilder): void {
    output.skip(this.head?.cursor)
    this.#advance(output)
  }

  #advance(output: BatchBuilder): void {
    this.#taken += 1
    if (!this.head) output.skip(this.#batch?.tail)
  }
}

/** Calls `ready` on the members concurrently, and returns whether all succeeded. */
export async function allReady(members: readonly Member[], output: BatchBuilder): Promise<boolean> {
  const waiting = members.filter((member) => !member.head && !member.ended)
  if (waiting.length === 0) return true
  const results = await Promise.all(waiting.map((member) => member.ready(output)))
  return results.every(Boolean)
}
