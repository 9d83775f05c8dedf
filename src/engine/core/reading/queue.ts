import type { Node } from '../components/node.ts'
import type { Context } from '../context.ts'
import { type Element, restore, type SavedElement, save } from '../element.ts'
import { type Cursor, combine, type Positions, type Slot, STAY } from './cursor.ts'
import type { Batch, Read, ReadRequest } from './stream.ts'

/**
 * Holds elements that were read and reordered but not yet served. Their original cursors are valid only
 * in the original order, so the elements themselves are saved with the positions. Serving one changes
 * only an offset, which means that the list is written to storage once.
 */
export class Queue {
  readonly #list: Slot<readonly SavedElement[]>
  readonly #offset: Slot<number>

  constructor(node: Node) {
    this.#list = node.slot()
    this.#offset = node.slot()
  }

  size(positions: Positions): number {
    return (this.#list.read(positions)?.length ?? 0) - (this.#offset.read(positions) ?? 0)
  }

  /** The next elements, each with the cursor that takes it off the queue. */
  peek(positions: Positions, count = this.size(positions)): Element[] {
    const list = this.#list.read(positions) ?? []
    const offset = this.#offset.read(positions) ?? 0
    return list.slice(offset, offset + count).map((saved, index) => {
      const taken = offset + index + 1
      return {
        ...restore(saved),
        cursor: taken === list.length ? this.replace([]) : this.#offset.moveTo(taken),
      }
    })
  }

  /**
   * Applies `progress` and serves from the front of the queue. The batch carries `progress` too.
   * `isLast` says that the queue will not be refilled, so the stream ends when it is empty.
   */
  serve({ count, positions }: ReadRequest, progress: Cursor, isLast: boolean): Batch {
    const current = positions.after(progress)
    const [first, ...rest] = this.peek(current, count)
    const exhausted = isLast && this.size(current) <= count
    if (!first) return { elements: [], exhausted, tail: progress }
    return { elements: [{ ...first, cursor: combine(progress, first.cursor) }, ...rest], exhausted }
  }

  /** Returns a cursor that replaces the contents of the queue. */
  replace(elements: readonly Element[]): Cursor {
    const list = elements.length > 0 ? elements.map(save) : undefined
    return combine(this.#list.moveTo(list), this.#offset.moveTo(undefined))
  }
}

/**
 * Computes a list on the first page of a scroll and then pages through it, so that it cannot shift between
 * pages.
 */
export function listedOnce(
  node: Node,
  list: (request: ReadRequest, context: Context) => Promise<readonly Element[]>,
): Read {
  const queue = new Queue(node)
  const started = node.slot<true>()
  return async (request, context) => {
    if (started.read(request.positions)) return queue.serve(request, STAY, true)
    const elements = await list(request, context)
    return queue.serve(request, combine(started.moveTo(true), queue.replace(elements)), true)
  }
}
