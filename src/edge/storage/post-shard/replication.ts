import type { Database } from '../objects/database.ts'
import { upsert } from './writes/write.ts'

type Row = Readonly<Record<string, SqlStorageValue>> & { readonly seq: number }

/** The rows that changed after one sequence number, up to another. */
export interface Changes {
  readonly posts: readonly Row[]
  readonly users: readonly Row[]
  readonly seq: number
  /** Whether the primary had nothing later. */
  readonly isLatest: boolean
}

/** A batch stays far below the 32 MiB of an RPC, even of the largest posts. */
const MAX_ROWS = 2000
const MAX_CHARACTERS = 2_000_000

export function changesAfter(db: Database, after: number): Changes {
  const posts = changedRows(db, 'posts', after, db.seq)
  const users = changedRows(db, 'users', after, posts.seq)
  const { seq } = users
  return {
    posts: posts.rows.filter((row) => row.seq <= seq),
    users: users.rows,
    seq,
    isLatest: seq === db.seq,
  }
}

function changedRows(
  db: Database,
  table: 'posts' | 'users',
  after: number,
  until: number,
): { rows: Row[]; seq: number } {
  const rows: Row[] = []
  let characters = 0
  for (const row of db.each<Row>(
    `SELECT * FROM ${table} WHERE seq > ? AND seq <= ? ORDER BY seq`,
    after,
    until,
  )) {
    rows.push(row)
    characters += String(row.body ?? row.profile).length
    if (rows.length === MAX_ROWS || characters > MAX_CHARACTERS) return { rows, seq: row.seq }
  }
  return { rows, seq: until }
}

/** A replica serves what it has for this long after it asked the primary. It asks again after half of that. */
const MAX_LAG = 2000

/** A replica that is further behind than this many batches lets the primary answer while it catches up. */
const BATCHES_PER_PULL = 4

/**
 * Follows a primary. It asks for changes at most once a second, and only while it is being read, so
 * the primary's load does not grow with the reads.
 */
export class ReplicaSync {
  readonly #db: Database
  /** When the pull began that last brought it up to date. It is only in memory, so a replica that wakes asks first. */
  #currentAt = Number.NEGATIVE_INFINITY
  #expiries = 0
  #pulling: Promise<void> | undefined

  constructor(db: Database) {
    this.#db = db
  }

  /** Something was hidden. No read is served before a pull that starts after now. */
  expire(): void {
    this.#currentAt = Number.NEGATIVE_INFINITY
    this.#expiries += 1
  }

  /** Says whether reads may be served. */
  async isCurrent(fetch: (after: number) => Promise<Changes>): Promise<boolean> {
    const lag = (): number => Date.now() - this.#currentAt
    // The second try is for a read that joined a pull from before an expiry.
    for (let tries = 0; tries < 2 && lag() >= MAX_LAG / 2; tries++) {
      const isUnderWay = this.#pulling !== undefined
      if (isUnderWay && lag() < MAX_LAG) return true
      this.#pulling ??= this.#pull(fetch).finally(() => {
        this.#pulling = undefined
      })
      await this.#pulling
      if (!isUnderWay) break
    }
    return lag() < MAX_LAG
  }

  async #pull(fetch: (after: number) => Promise<Changes>): Promise<void> {
    for (let batch = 0; batch < BATCHES_PER_PULL; batch++) {
      const [askedAt, expiries] = [Date.now(), this.#expiries]
      const changes = await fetch(this.#db.seq)
      this.#apply(changes)
      if (!changes.isLatest || expiries !== this.#expiries) continue
      this.#currentAt = askedAt
      return
    }
  }

  #apply({ posts, users, seq }: Changes): void {
    this.#db.transaction(() => {
      for (const row of posts) this.#copy('posts', row)
      for (const row of users) this.#copy('users', row)
      this.#db.seq = seq
    })
  }

  /** Setting a column rewrites its indexes even if it stays the same, and each of those rows is billed. */
  #copy(table: 'posts' | 'users', row: Row): void {
    const stored = this.#db.first<Row>(`SELECT * FROM ${table} WHERE id = ?`, row.id)
    const changed = Object.keys(row).filter((column) => column === 'seq' || row[column] !== stored?.[column])
    upsert(this.#db, table, row, changed)
  }
}
