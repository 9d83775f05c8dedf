import { type Cursor, combine, type Positions, type Slot } from './cursor.ts'
import { type Element, restore, type SavedElement, save } from './element.ts'
import type { Node } from './node.ts'

/**
 * Elements that were read and reordered but not yet served. Their own cursors no longer apply in
 * the new order, so they wait here. Serving one moves only an offset, and the list is stored once.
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

  replace(elements: readonly Element[]): Cursor {
    const list = elements.length > 0 ? elements.map(save) : undefined
    return combine(this.#list.moveTo(list), this.#offset.moveTo(undefined))
  }
}
