import type { Context } from '../../core/context.ts'
import { advancing, type Element } from '../../core/element.ts'
import type { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { type Cursor, STAY } from '../../core/reading/cursor.ts'
import { type Batch, type Read, type ReadRequest, wholeCursor } from '../../core/reading/stream.ts'

/**
 * One of the streams that a mixer draws from, during one read. It hands elements over strictly in
 * order, and a short batch is not taken for the end. So no mixer can lose or repeat an element.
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

  /** Moves the head to the output, with the mixer's own progress. */
  give(output: BatchBuilder, progress: Cursor = STAY): void {
    if (this.head) output.push(advancing(this.head, progress))
    this.#advance(output)
  }

  drop(output: BatchBuilder): void {
    output.skip(this.head?.cursor)
    this.#advance(output)
  }

  #advance(output: BatchBuilder): void {
    this.#taken += 1
    if (!this.head) output.skip(this.#batch?.tail)
  }
}

/** Readies members side by side. */
export async function allReady(members: readonly Member[], output: BatchBuilder): Promise<boolean> {
  const waiting = members.filter((member) => !member.head && !member.ended)
  if (waiting.length === 0) return true
  return (await Promise.all(waiting.map((member) => member.ready(output)))).every(Boolean)
}
