import { type HashPair, hashPair } from '../../core/hash.ts'
import { inRange } from '../../core/stream.ts'
import kernel from '../../model/scan.wasm'
import type { Towers } from '../../model/types.ts'
import { VectorIndex } from '../../model/vector-index.ts'
import type { BestQuery, Hit, ScoredHit } from '../../timeline/ports.ts'
import type { Database } from '../database.ts'
import type { SeenSet } from '../seen-set.ts'
import { compareBestFirst } from '../time-key.ts'

/** How many of its newest posts a shard searches by vector and by engagement. */
const CAPACITY = 30_000

/** Slots are not reused. Once this many are taken, the window is built anew without its oldest posts. */
const MOST_SLOTS = CAPACITY * 1.2

const COLUMNS = 'id, time, fingerprint, is_video, heat, acted_at, iif(model = ?, vector, NULL) AS vector'

interface Row {
  readonly id: string
  readonly time: number
  readonly fingerprint: number
  readonly heat: number | null
  readonly is_video: number
  readonly acted_at: number | null
  readonly vector: ArrayBuffer | null
}

interface Entry extends Hit {
  readonly pair: HashPair
  readonly isVideo: boolean
  readonly heat: number | null
  readonly actedAt: number
}

/** A shard's newest posts in memory, without reposts. SQLite is the truth, and this is rebuilt from it. */
export class HotWindow {
  readonly #db: Database
  readonly #model: string
  readonly #vectors: VectorIndex
  readonly #entries: (Entry | undefined)[] = []
  readonly #slots = new Map<string, number>()

  constructor(db: Database, { version, dimensions }: Towers) {
    this.#db = db
    this.#model = version
    this.#vectors = new VectorIndex(kernel, dimensions)
    this.#load('time IS NOT NULL AND repost_of IS NULL ORDER BY time DESC LIMIT ?', CAPACITY)
  }

  get size(): number {
    return this.#entries.filter(Boolean).length
  }

  get isOverfull(): boolean {
    return this.#entries.length > MOST_SLOTS
  }

  /** Reads these posts again after a write. An old post that is acted on comes back in. */
  refresh(ids: ReadonlySet<string>): void {
    for (const id of ids) {
      const slot = this.#slots.get(id)
      if (slot === undefined) continue
      this.#entries[slot] = undefined
      this.#vectors.clear(slot)
    }
    this.#load(
      'id IN (SELECT value FROM json_each(?)) AND body IS NOT NULL AND repost_of IS NULL',
      JSON.stringify([...ids]),
    )
  }

  /** The score is the cosine, or the heat. */
  best({ by, count, range, except, skipSeen, videosOnly }: BestQuery, seen: SeenSet): ScoredHit[] {
    const excepted = new Set(except)
    function accepts(entry: Entry | undefined): entry is Entry {
      if (!entry || !inRange(entry.key[0], range) || excepted.has(entry.key[1])) return false
      if (videosOnly && !entry.isVideo) return false
      return !(skipSeen && seen.hasPair(entry.pair))
    }
    if ('similarTo' in by) {
      const nearest = this.#vectors.nearest(by.similarTo, count, (slot) => accepts(this.#entries[slot]))
      return nearest.map(({ slot, similarity }) => hitOf(this.#entries[slot] as Entry, similarity))
    }
    return this.#entries
      .filter((entry) => entry && entry.heat !== null && entry.actedAt >= by.activeSince)
      .filter(accepts)
      .map((entry) => hitOf(entry, entry.heat ?? 0))
      .sort(compareBestFirst)
      .slice(0, count)
  }

  #load(condition: string, value: string | number): void {
    for (const row of this.#db.all<Row>(
      `SELECT ${COLUMNS} FROM posts WHERE ${condition}`,
      this.#model,
      value,
    )) {
      const { id, time, fingerprint, heat, acted_at, vector } = row
      const slot = this.#slots.get(id) ?? this.#entries.length
      this.#slots.set(id, slot)
      this.#entries[slot] = {
        id,
        key: [time, fingerprint],
        pair: hashPair(id),
        isVideo: Boolean(row.is_video),
        heat,
        actedAt: acted_at ?? 0,
      }
      if (vector) this.#vectors.set(slot, new Int8Array(vector))
    }
  }
}

function hitOf({ id, key }: Entry, score: number): ScoredHit {
  return { id, key, score }
}
