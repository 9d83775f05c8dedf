import { hashPair } from '../../../../common/hash.ts'
import kernel from '../../../../common/model/scan.wasm'
import { VectorIndex } from '../../../../common/model/vector-index.ts'
import type { TimeKey } from '../../../../engine/core/ports.ts'
import { compareNewestFirst } from '../../posts/time-key.ts'
import {
  COLUMN_BYTES_PER_SLOT,
  type Columns,
  countOlder,
  grown,
  keyAt,
  NO_COLUMNS,
  REPOST,
  VIDEO,
} from './columns.ts'

/** A row of `posts`. Without a time it is not a live post. */
export interface HotRow {
  readonly row: number
  readonly id: string
  readonly fingerprint: number
  readonly time: number | null
  readonly author_key: number
  readonly is_repost: number
  readonly is_video: number
  readonly heat: number | null
  readonly acted_at: number | null
  readonly vector: ArrayBuffer | null
}

/** What describes a window apart from its arrays. */
export interface WindowShape {
  readonly slots: number
  readonly size: number
  /** Every live post that is newer than this is in the window. Null where none has had to go. */
  readonly floor: TimeKey | null
}

/** Slots come in whole groups of the vector index. */
const SLOT_STEP = 64

/** About what V8 takes for an entry of the map from rows to slots. */
const MAP_BYTES_PER_SLOT = 28

/** A shard's newest posts in memory, up to a number of bytes. SQLite is the truth, and this follows it. */
export class HotWindow {
  readonly vectors: VectorIndex
  readonly capacity: number
  columns: Columns = NO_COLUMNS
  size = 0
  floor: TimeKey | null = null
  readonly #bytesPerSlot: number
  /** Only writes need this, so a shard that wakes to be read does not build it. */
  #places: { readonly byRow: Map<number, number>; readonly free: number[] } | undefined

  constructor(dimensions: number, maxBytes: number) {
    this.vectors = new VectorIndex(kernel, dimensions)
    this.#bytesPerSlot = COLUMN_BYTES_PER_SLOT + MAP_BYTES_PER_SLOT + VectorIndex.bytesPerSlot(dimensions)
    this.capacity = Math.max(1, Math.floor(maxBytes / this.#bytesPerSlot / SLOT_STEP)) * SLOT_STEP
  }

  get outline(): WindowShape {
    return { slots: this.columns.row.length, size: this.size, floor: this.floor }
  }

  get bytes(): number {
    return this.columns.row.length * this.#bytesPerSlot
  }

  /** All of its arrays as bytes, for saving and restoring. */
  get memory(): Uint8Array[] {
    const columns = Object.values(this.columns).map(({ buffer }) => new Uint8Array(buffer))
    return [...columns, this.vectors.memoryOf(0, this.columns.row.length)]
  }

  /** Shapes an empty window, so that `memory` can be filled with what another had. */
  shape({ slots, size, floor }: WindowShape): void {
    this.#resize(slots)
    this.size = size
    this.floor = floor
  }

  /** Takes a post as it now stands: new, changed or deleted. */
  put(post: HotRow): void {
    const { byRow } = this.#placesNow()
    const known = byRow.get(post.row)
    if (known !== undefined && this.columns.time[known] === post.time) {
      this.#describe(known, post)
      return
    }
    if (known !== undefined) this.#remove(known)
    if (post.time === null) return
    const key: TimeKey = [post.time, post.fingerprint]
    if (this.size === this.capacity && this.#isAboveFloor(key)) this.#evictOldest()
    if (this.#isAboveFloor(key)) this.#insert(post, key)
  }

  #isAboveFloor(key: TimeKey): boolean {
    return this.floor === null || compareNewestFirst(key, this.floor) < 0
  }

  #evictOldest(): void {
    const slot = this.columns.order[0] ?? 0
    this.floor = keyAt(this.columns, slot)
    this.#remove(slot)
  }

  #insert(post: HotRow, key: TimeKey): void {
    const { byRow, free } = this.#placesNow()
    if (free.length === 0) this.#grow(free)
    const slot = free.pop() ?? 0
    const { columns } = this
    const place = countOlder(columns, this.size, key)
    columns.order.copyWithin(place + 1, place, this.size)
    columns.order[place] = slot
    this.size += 1
    byRow.set(post.row, slot)

    const [first, second] = hashPair(post.id)
    columns.firstHash[slot] = first
    columns.secondHash[slot] = second
    columns.time[slot] = key[0]
    columns.row[slot] = post.row
    this.#describe(slot, post)
  }

  /** A repost is here for those who follow its author. Searches by vector and engagement find its original. */
  #describe(slot: number, post: HotRow): void {
    const { columns } = this
    columns.authorKey[slot] = post.author_key
    columns.flags[slot] = (post.is_repost ? REPOST : 0) | (post.is_video ? VIDEO : 0)
    columns.heat[slot] = post.is_repost ? Number.NaN : (post.heat ?? Number.NaN)
    columns.actedAt[slot] = post.acted_at ?? 0
    if (post.vector) this.vectors.set(slot, new Int8Array(post.vector))
    else this.vectors.clear(slot)
  }

  #remove(slot: number): void {
    const { byRow, free } = this.#placesNow()
    const { columns } = this
    const place = columns.order.indexOf(slot, countOlder(columns, this.size, keyAt(columns, slot)))
    columns.order.copyWithin(place, place + 1, this.size)
    this.size -= 1
    byRow.delete(columns.row[slot] ?? 0)
    free.push(slot)
    columns.row[slot] = 0
    columns.heat[slot] = Number.NaN
    this.vectors.clear(slot)
  }

  /** By a sixteenth and not by doubling, since free slots are scanned and stored too. */
  #grow(free: number[]): void {
    const before = this.columns.row.length
    const slots = Math.min(this.capacity, before + Math.ceil((before + 1) / 16 / SLOT_STEP) * SLOT_STEP)
    this.#resize(slots)
    for (let slot = slots - 1; slot >= before; slot--) free.push(slot)
  }

  #resize(slots: number): void {
    this.columns = grown(this.columns, slots)
    this.vectors.reserve(slots)
  }

  #placesNow(): { readonly byRow: Map<number, number>; readonly free: number[] } {
    if (this.#places) return this.#places
    const [byRow, free] = [new Map<number, number>(), [] as number[]]
    for (let slot = this.columns.row.length - 1; slot >= 0; slot--) {
      const row = this.columns.row[slot] ?? 0
      if (row === 0) free.push(slot)
      else byRow.set(row, slot)
    }
    this.#places = { byRow, free }
    return this.#places
  }
}
