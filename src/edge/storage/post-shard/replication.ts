import type { Database } from '../objects/database.ts'
import { upsert } from './writes/write.ts'

type Row = Readonly<Record<string, SqlStorageValue>> & { readonly seq: number }

/** The rows that changed after one sequence number, up to another. */
export interface Changes {
  readonly posts: readonly Row[]
  readonly users: readonly Row[]
  readonly seq: number
  /** Whether these are the primary's latest changes, so that the replica is now up to date. */
  readonly isLatest: boolean
}

/** These limits keep a batch far below the 32 MiB that an RPC may carry, even if the posts are very large. */
const MAX_ROWS = 2000
const MAX_CHARACTERS = 2_000_000

/** Reads the next batch of changes on a primary, for a replica that has all of them up to `after`. */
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

/** For how many milliseconds after a pull a replica may serve reads. It pulls again after half of that. */
const MAX_LAG = 2000

/** A replica that is further behind than this many batches lets the primary answer while it catches up. */
const BATCHES_PER_PULL = 4

/**
 * Keeps a replica up to date with its primary. It pulls changes at most once a second, and only while it is
 * being read, so the primary's load does not grow with the number of reads.
 */
export class ReplicaSync {
  readonly #db: Database
  /** When the last pull that caught up began. It is not stored, so a replica that wakes pulls before it serves. */
  #syncedAt = Number.NEGATIVE_INFINITY
  #expiries = 0
  #pulling: Promise<void> | undefined

  constructor(db: Database) {
    this.#db = db
  }

  /**
   * Blocks reads until a pull that starts after this call has finished. It is called when a post or an
   * account is hidden.
   */
  expire(): void {
    this.#syncedAt = Number.NEGATIVE_INFINITY
    this.#expiries += 1
  }

  /** Pulls changes if a pull is due, and returns whether the replica is recent enough to serve a read. */
  async isCurrent(fetch: (after: number) => Promise<Changes>): Promise<boolean> {
    const lag = (): number => Date.now() - this.#syncedAt
    // Try twice, because the first try may join a pull that began before an expiry and so does not count.
    for (let tries = 0; tries < 2 && lag() >= MAX_LAG / 2; tries++) {
      const joinsRunningPull = this.#pulling !== undefined
      if (joinsRunningPull && lag() < MAX_LAG) return true
      this.#pulling ??= this.#pull(fetch).finally(() => {
        this.#pulling = undefined
      })
      await this.#pulling
      if (!joinsRunningPull) break
    }
    return lag() < MAX_LAG
  }

  async #pull(fetch: (after: number) => Promise<Changes>): Promise<void> {
    for (let batch = 0; batch < BATCHES_PER_PULL; batch++) {
      const askedAt = Date.now()
      const expiries = this.#expiries
      const changes = await fetch(this.#db.seq)
      this.#apply(changes)
      if (!changes.isLatest || expiries !== this.#expiries) continue
      this.#syncedAt = askedAt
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

  /**
   * Writes only the columns that changed. Setting a column rewrites its indexes even if the value is the
   * same, and each index row is billed.
   */
  #copy(table: 'posts' | 'users', row: Row): void {
    const stored = this.#db.first<Row>(`SELECT * FROM ${table} WHERE id = ?`, row.id)
    const changed = Object.keys(row).filter((column) => column === 'seq' || row[column] !== stored?.[column])
    upsert(this.#db, table, row, changed)
  }
}
