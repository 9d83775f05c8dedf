/** What a component may remember between pages: plain JSON. */
export type Position =
  number | string | boolean | null | readonly Position[] | { readonly [key: string]: Position }

type Move =
  | { readonly slot: number; readonly to: Position | undefined }
  | { readonly slot: number; readonly append: Position; readonly keep: number }

/**
 * What consuming an element changes. Every element carries its own, and the next page starts from
 * the combined cursors of the elements that were served. So a parent may drop the end of a batch
 * and nothing is lost. A parent never looks inside a cursor, and needs no state to mix streams.
 */
export type Cursor = readonly Move[]

/** The neutral cursor. */
export const STAY: Cursor = []

/** Associative, but not commutative: pass cursors in the order of their elements. */
export function combine(...cursors: readonly Cursor[]): Cursor {
  return cursors.flat()
}

/** A large position that is still as it was stored. A page that does not read it never parses it. */
export class StoredPosition {
  readonly json: Uint8Array
  #value: Position | undefined

  constructor(json: Uint8Array) {
    this.json = json
  }

  get value(): Position {
    this.#value ??= JSON.parse(new TextDecoder().decode(this.json)) as Position
    return this.#value
  }
}

export type SlotValues = ReadonlyMap<number, Position | StoredPosition>

function valueAt(values: SlotValues, slot: number): Position | undefined {
  const value = values.get(slot)
  return value instanceof StoredPosition ? value.value : value
}

/** Where every component of a template stands. Immutable, and flat however deep the template is. */
export class Positions {
  static readonly START = new Positions(new Map())

  readonly bySlot: SlotValues

  constructor(bySlot: SlotValues) {
    this.bySlot = bySlot
  }

  after(cursor: Cursor): Positions {
    if (cursor.length === 0) return this
    const next = new Map(this.bySlot)
    for (const move of cursor) {
      if ('append' in move) {
        const list = this.#ownList(next, move.slot)
        list.push(move.append)
        if (list.length > move.keep) list.shift()
      } else if (move.to === undefined) {
        next.delete(move.slot)
      } else {
        next.set(move.slot, move.to)
      }
    }
    return new Positions(next)
  }

  /** Copies a list once per call to `after`, however many moves append to it. */
  #ownList(next: Map<number, Position | StoredPosition>, slot: number): Position[] {
    const current = valueAt(next, slot) as Position[] | undefined
    if (current && current !== valueAt(this.bySlot, slot)) return current
    const copy = [...(current ?? [])]
    next.set(slot, copy)
    return copy
  }
}

/** One value that one component remembers. */
export class Slot<T extends Position> {
  readonly #key: number

  constructor(key: number) {
    this.#key = key
  }

  read(positions: Positions): T | undefined {
    return valueAt(positions.bySlot, this.#key) as T | undefined
  }

  /** `undefined` forgets the value, which keeps the token small. */
  moveTo(value: T | undefined): Cursor {
    return [{ slot: this.#key, to: value }]
  }
}

/** A list that one component remembers, of which only the newest `keep` entries stay. */
export class ListSlot<T extends Position> {
  readonly #key: number
  readonly #keep: number

  constructor(key: number, keep: number) {
    this.#key = key
    this.#keep = keep
  }

  read(positions: Positions): readonly T[] {
    return (valueAt(positions.bySlot, this.#key) as T[] | undefined) ?? []
  }

  append(value: T): Cursor {
    return [{ slot: this.#key, append: value, keep: this.#keep }]
  }
}
