import { fingerprint } from '../../core/hash.ts'
import type { Database } from '../database.ts'

type Columns = Readonly<Record<string, Parameters<Database['run']>[1]>>

/** One transaction on a shard. It gives every row that it changes the next sequence number. */
export class Write {
  readonly db: Database
  readonly seq: number
  /** For the hot window, which follows once the transaction holds. */
  readonly changedPosts = new Set<string>()

  constructor(db: Database) {
    this.db = db
    this.seq = (db.meta<number>('seq') ?? 0) + 1
    db.setMeta('seq', this.seq)
  }

  setPost(id: string, columns: Columns): void {
    this.changedPosts.add(id)
    this.#upsert('posts', { id, fingerprint: fingerprint(id) }, columns)
  }

  setUser(id: string, columns: Columns): void {
    this.#upsert('users', { id }, columns)
  }

  /** Column names come from this code alone. Values are always bound. */
  #upsert(table: 'posts' | 'users', identity: Columns, columns: Columns): void {
    const changed = { ...columns, seq: this.seq }
    const row = { ...identity, ...changed }
    const names = Object.keys(row)
    const updates = Object.keys(changed).map((name) => `${name} = excluded.${name}`)
    this.db.run(
      `INSERT INTO ${table} (${names.join()}) VALUES (${names.map(() => '?').join()})
       ON CONFLICT (id) DO UPDATE SET ${updates.join()}`,
      ...Object.values(row),
    )
  }
}
