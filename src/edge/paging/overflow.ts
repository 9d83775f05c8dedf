import { decode, encode } from 'cborg'
import { type Position, type SlotValues, StoredPosition } from '../../engine/core/reading/cursor.ts'

/**
 * The positions, by slot, that are too large for the cursor token and are stored in the viewer's object
 * instead.
 */
export type Overflow = ReadonlyMap<number, StoredPosition>

/**
 * Limits for one position and for all, in characters of JSON. A token then stays under about 1,000
 * characters, which any URL can carry.
 */
const MAX_POSITION_LENGTH = 200
const MAX_IN_TOKEN = 600

export interface Split {
  readonly inToken: ReadonlyMap<number, Position>
  readonly overflow: Overflow
  /** Whether the overflow equals what is already stored, so that this page need not write it. */
  readonly isUnchanged: boolean
}

/** Separates the positions that fit in a token from those that must be stored. */
export function splitPositions(positions: SlotValues, stored: Overflow): Split {
  const inToken = new Map<number, Position>()
  const overflow = new Map<number, StoredPosition>()
  let room = MAX_IN_TOKEN
  for (const [slot, position] of positions) {
    if (position instanceof StoredPosition) {
      overflow.set(slot, position)
      continue
    }
    const json = JSON.stringify(position)
    if (json.length > Math.min(room, MAX_POSITION_LENGTH)) {
      overflow.set(slot, new StoredPosition(new TextEncoder().encode(json)))
    } else {
      inToken.set(slot, position)
      // The slot's number takes room too.
      room -= json.length + 2
    }
  }
  const isUnchanged =
    overflow.size === stored.size &&
    overflow.entries().every(([slot, position]) => stored.get(slot) === position)
  return { inToken, overflow, isUnchanged }
}

export function encodeOverflow(overflow: Overflow): Uint8Array {
  return encode([...overflow].map(([slot, { json }]) => [slot, json]))
}

export function decodeOverflow(bytes: Uint8Array): Overflow {
  const entries: [number, Uint8Array][] = decode(bytes)
  return new Map(entries.map(([slot, json]) => [slot, new StoredPosition(json)]))
}
