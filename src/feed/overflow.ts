import type { Position } from '../core/cursor.ts'

type Slots = ReadonlyMap<number, Position>

/** In characters of JSON. A token then stays under about 1,000 characters, which any URL can carry. */
const LARGEST_IN_TOKEN = 200
const MOST_IN_TOKEN = 600

export interface Split {
  readonly inToken: Slots
  readonly overflow: Slots
  /** Whether the overflow is the stored one, so that this page need not write it. */
  readonly isUnchanged: boolean
}

/** Parts the positions that fit in a token from those that must be stored. */
export function splitPositions(positions: Slots, stored: Slots): Split {
  const inToken = new Map<number, Position>()
  const overflow = new Map<number, Position>()
  let room = MOST_IN_TOKEN
  for (const [slot, position] of positions) {
    const size =
      stored.get(slot) === position ? Number.POSITIVE_INFINITY : JSON.stringify(position).length + 2
    if (size > Math.min(room, LARGEST_IN_TOKEN)) {
      overflow.set(slot, position)
    } else {
      inToken.set(slot, position)
      room -= size
    }
  }
  const isUnchanged =
    overflow.size === stored.size &&
    overflow.entries().every(([slot, position]) => stored.get(slot) === position)
  return { inToken, overflow, isUnchanged }
}

export function encodeOverflow(overflow: Slots): Uint8Array {
  return new TextEncoder().encode(JSON.stringify([...overflow]))
}

export function decodeOverflow(bytes: Uint8Array): Slots {
  return new Map(JSON.parse(new TextDecoder().decode(bytes)))
}
