import type { Towers } from '../../../../common/model/types.ts'
import type { Database } from '../../objects/database.ts'
import { type HotRow, HotWindow, type WindowShape } from './window.ts'

/** Change this with the layout of a window, and stored packs are built anew. */
const PACK_FORMAT = 1
const PACK_BYTES = 256 * 1024

/** A shard that wakes replays the changes since its packs. Past this many, it packs again. */
const MAX_UNPACKED = 2000

/** A window may take this share of the budget, so that this many shards can share an isolate. */
const WINDOWS_PER_ISOLATE = 4

const HOT_ROWS = `SELECT rowid AS row, id, fingerprint, time, author_key, repost_of IS NOT NULL AS is_repost,
  is_video, heat, acted_at, iif(model = ?, vector, NULL) AS vector FROM posts`

interface Resident {
  readonly window: HotWindow
  /** The shard's sequence number as of which the window is right. */
  seq: number
  /** An object that is evicted may come back without its last writes, and must not find them here. */
  readonly owner: symbol
}

/** The windows of all shards in this isolate, least recently used first. They share its memory, so they share one budget. */
const residents = new Map<string, Resident>()

interface Packed extends WindowShape {
  readonly format: string
  readonly seq: number
}

/** Keeps one shard's hot window: builds it, has it follow the table, and packs it for a quick wake. */
export class WindowCache {
  readonly #db: Database
  readonly #towers: Towers
  readonly #shardId: string
  readonly #budget: number
  readonly #owner = Symbol()

  constructor(db: Database, towers: Towers, shardId: string, isolateBudget: number) {
    this.#db = db
    this.#towers = towers
    this.#shardId = shardId
    this.#budget = isolateBudget
  }

  get needsPacking(): boolean {
    return this.#db.seq - (this.#packed()?.seq ?? 0) > MAX_UNPACKED
  }

  /** The window, with every write so far. */
  current(): HotWindow {
    const found = residents.get(this.#shardId)
    residents.delete(this.#shardId)
    const resident = found?.owner === this.#owner ? found : this.#load()
    if (resident.seq < this.#db.seq) {
      const changed = this.#db.each<HotRow>(
        `${HOT_ROWS} WHERE seq > ? ORDER BY seq`,
        this.#towers.version,
        resident.seq,
      )
      for (const post of changed) resident.window.put(post)
      resident.seq = this.#db.seq
    }
    makeRoom(this.#budget - resident.window.bytes)
    residents.set(this.#shardId, resident)
    return resident.window
  }

  pack(): void {
    const window = this.current()
    const packs = packsOf(window)
    this.#db.transaction(() => {
      for (const [index, bytes] of packs.entries()) {
        // Most packs are as they were, and a row that does not change is not written.
        this.#db.run(
          'INSERT INTO packs VALUES (?, ?) ON CONFLICT DO UPDATE SET bytes = excluded.bytes WHERE bytes != excluded.bytes',
          index,
          bytes,
        )
      }
      this.#db.run('DELETE FROM packs WHERE number >= ?', packs.length)
      const packed: Packed = { ...window.outline, format: this.#format, seq: this.#db.seq }
      this.#db.setMeta('packed', JSON.stringify(packed))
    })
  }

  get #format(): string {
    return `${PACK_FORMAT} ${this.#towers.version} ${this.#budget}`
  }

  #packed(): Packed | undefined {
    const packed: Packed | null = JSON.parse(this.#db.meta<string>('packed') ?? 'null')
    return packed?.format === this.#format ? packed : undefined
  }

  #load(): Resident {
    const window = new HotWindow(this.#towers.dimensions, this.#budget / WINDOWS_PER_ISOLATE)
    const packed = this.#packed()
    if (packed) this.#restore(window, packed)
    else this.#build(window)
    return { window, seq: packed?.seq ?? this.#db.seq, owner: this.#owner }
  }

  #restore(window: HotWindow, outline: WindowShape): void {
    window.shape(outline)
    const packs = packsOf(window)
    for (const { number, bytes } of this.#db.each<{ number: number; bytes: ArrayBuffer }>(
      'SELECT number, bytes FROM packs',
    )) {
      packs[number]?.set(new Uint8Array(bytes))
    }
  }

  #build(window: HotWindow): void {
    const floor = this.#db.first<{ time: number; fingerprint: number }>(
      'SELECT time, fingerprint FROM posts WHERE time IS NOT NULL ORDER BY time DESC, fingerprint DESC LIMIT 1 OFFSET ?',
      window.capacity,
    )
    window.floor = floor ? [floor.time, floor.fingerprint] : null
    const query = `${HOT_ROWS} WHERE time >= ? ORDER BY time, fingerprint`
    for (const post of this.#db.each<HotRow>(
      query,
      this.#towers.version,
      floor?.time ?? Number.MIN_SAFE_INTEGER,
    ))
      window.put(post)
  }
}

function packsOf(window: HotWindow): Uint8Array[] {
  return window.memory.flatMap((bytes) =>
    Array.from({ length: Math.ceil(bytes.length / PACK_BYTES) }, (_, index) =>
      bytes.subarray(index * PACK_BYTES, (index + 1) * PACK_BYTES),
    ),
  )
}

/** Drops the windows that were used longest ago. Their shards restore them when they are next read. */
function makeRoom(maxBytes: number): void {
  let bytes = residents.values().reduce((sum, { window }) => sum + window.bytes, 0)
  for (const [shardId, { window }] of residents) {
    if (bytes <= maxBytes) return
    residents.delete(shardId)
    bytes -= window.bytes
  }
}
