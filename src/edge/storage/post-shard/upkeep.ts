import type { Database } from '../objects/database.ts'
import type { Embedder } from './embedder.ts'
import type { WindowCache } from './hot-window/cache.ts'
import { backfillNextBatch, needsBackfill } from './post-index.ts'
import { needsRecount, recountNextBatch } from './writes/engagement.ts'
import { Write } from './writes/write.ts'

/** One snapshot after a burst of writes is enough. This delay ends before an idle object is evicted. */
const SNAPSHOT_DELAY = 5000
const RETRY_DELAY = 60_000

/** A shard's background work. Each alarm does one batch, so that pages are served in between. */
export class Upkeep {
  readonly #storage: DurableObjectStorage
  readonly #db: Database
  readonly #embedder: Embedder
  readonly #hot: WindowCache

  constructor(storage: DurableObjectStorage, db: Database, embedder: Embedder, hot: WindowCache) {
    this.#storage = storage
    this.#db = db
    this.#embedder = embedder
    this.#hot = hot
  }

  /** A replica gets its vectors from its primary, and an empty shard has nothing to embed. */
  get needsSweep(): boolean {
    return this.#db.seq > 0 && this.#db.meta('primary') === undefined && this.#embedder.needsSweep
  }

  /** Sets the alarm, if there is work to do and none is set. */
  async schedule(): Promise<void> {
    const hasBacklog = this.#hasBacklog
    if (!(hasBacklog || this.#hot.needsSnapshot) || (await this.#storage.getAlarm()) !== null) return
    await this.#storage.setAlarm(Date.now() + (hasBacklog ? 0 : SNAPSHOT_DELAY))
  }

  async runNextBatch(): Promise<void> {
    try {
      if (needsBackfill(this.#db)) backfillNextBatch(this.#db)
      else if (this.needsSweep) await this.#embedder.sweep()
      else if (this.#needsRecount) Write.run(this.#db, recountNextBatch)
      if (this.#hasBacklog) await this.#storage.setAlarm(Date.now())
      else if (this.#hot.needsSnapshot) this.#hot.saveSnapshot()
    } catch (error) {
      console.error('The upkeep of stored posts failed, and will be tried again', error)
      await this.#storage.setAlarm(Date.now() + RETRY_DELAY)
    }
  }

  /** A replica has no table of actions, and gets the new counts from its primary. */
  get #needsRecount(): boolean {
    return this.#db.meta('primary') === undefined && needsRecount(this.#db)
  }

  get #hasBacklog(): boolean {
    return needsBackfill(this.#db) || this.needsSweep || this.#needsRecount
  }
}
