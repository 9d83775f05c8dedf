import type { Database } from '../objects/database.ts'

/**
 * The most keys kept for one viewer. Old templates and request parameters would otherwise add keys without
 * limit. The least recently written are deleted first.
 */
const MAX_KEYS = 50

/** What components remember about a viewer between visits, as JSON text. */
export class MemoryTable {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  get(key: string): string | undefined {
    return this.#db.first<{ value: string }>('SELECT value FROM memory WHERE key = ?', key)?.value
  }

  put(key: string, value: string, now: number): void {
    this.#db.run('INSERT OR REPLACE INTO memory VALUES (?, ?, ?)', key, now, value)
    this.#db.run(
      'DELETE FROM memory WHERE key IN (SELECT key FROM memory ORDER BY written_at DESC LIMIT -1 OFFSET ?)',
      MAX_KEYS,
    )
  }

  clear(): void {
    this.#db.run('DELETE FROM memory')
  }
}
