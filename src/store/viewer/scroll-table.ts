import type { Database } from '../database.ts'
import { STATE_LIFETIME, type StateEntries } from '../scroll-state.ts'

/** However fast a client refreshes, one viewer's scrolls take no more than this. The oldest go first. */
const MOST_ROWS = 300
const MOST_BYTES = 16 * 1024 * 1024

export class ScrollTable {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  get(keys: readonly string[]): StateEntries {
    const rows = this.#db.all<{ key: string; value: ArrayBuffer }>(
      'SELECT key, value FROM scroll_state WHERE key IN (SELECT value FROM json_each(?))',
      JSON.stringify(keys),
    )
    return new Map(rows.map(({ key, value }) => [key, new Uint8Array(value)]))
  }

  put(entries: StateEntries, now: number): void {
    for (const [key, value] of entries) {
      this.#db.run('INSERT OR REPLACE INTO scroll_state VALUES (?, ?, ?)', key, now + STATE_LIFETIME, value)
    }
    this.prune(now)
  }

  /** Says whether anything is left. */
  prune(now: number): boolean {
    const rows = this.#db.all<{ key: string; expires_at: number; size: number }>(
      'SELECT key, expires_at, length(value) AS size FROM scroll_state ORDER BY expires_at DESC',
    )
    let bytes = 0
    let kept = 0
    for (const { key, expires_at, size } of rows) {
      bytes += size
      if (expires_at > now && kept < MOST_ROWS && bytes <= MOST_BYTES) kept += 1
      else this.#db.run('DELETE FROM scroll_state WHERE key = ?', key)
    }
    return kept > 0
  }

  clear(): void {
    this.#db.run('DELETE FROM scroll_state')
  }
}
