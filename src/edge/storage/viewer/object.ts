import { DurableObject } from 'cloudflare:workers'
import type { Relation } from '../../../engine/core/ports.ts'
import type { ListedViewer } from '../export/shard-rows.ts'
import { type ExportedRelations, exportRelations, type RelationKey } from '../export/viewer-rows.ts'
import type { Change, EventTime } from '../ingest/change.ts'
import { EVENTS_VERSION } from '../ingest/versions.ts'
import type { Bindings } from '../objects/bindings.ts'
import { Database } from '../objects/database.ts'
import type { BloomFilter } from '../seen/bloom.ts'
import { MemoryTable } from './memory-table.ts'
import { type Addition, type Refusal, refusalsOf } from './quota.ts'
import { VIEWER_MIGRATIONS } from './schema.ts'
import { STATE_LIFETIME, type StateEntries, type WrittenValue } from './scroll-state.ts'
import { ScrollTable } from './scroll-table.ts'
import { type SeenGenerations, SeenLog } from './seen-log.ts'
import { keywordKey, ViewerTables } from './tables.ts'

export interface ViewerSnapshot {
  /** A `ViewerRecord` without its id, as JSON. */
  readonly record: string
  readonly seen: SeenGenerations
  readonly state: StateEntries
}

/** Everything about one user that must hold on their very next request. */
export class ViewerObject extends DurableObject<Bindings> {
  readonly #db = new Database(this.ctx.storage, VIEWER_MIGRATIONS)
  readonly #facts = new ViewerTables(this.#db)
  readonly #seen = new SeenLog(this.#db, this.env.FRESHET_KV)
  readonly #memory = new MemoryTable(this.#db)
  readonly #scrolls = new ScrollTable(this.#db)

  /** All that a page needs, in one call. */
  open(historyLength: number, stateKeys: readonly string[]): ViewerSnapshot {
    return {
      record: this.#facts.read(historyLength),
      seen: this.#seen.read(Date.now()),
      state: this.#scrolls.get(stateKeys),
    }
  }

  latestState(pattern: string, since: number, count: number): WrittenValue[] {
    return this.#scrolls.latest(pattern, since, count)
  }

  seenFilters(): BloomFilter[] {
    return this.#seen.readAll()
  }

  export(listed: ListedViewer): ExportedRelations {
    const { events, last } = exportRelations(this.#db, listed.id)
    return {
      events: [...this.#facts.exportAccount(listed), ...this.#seen.export(listed.id), ...events],
      last,
    }
  }

  exportRelations(userId: string, after: RelationKey): ExportedRelations {
    return exportRelations(this.#db, userId, after)
  }

  lacksRoomFor(additions: readonly Addition[]): Refusal[] {
    return refusalsOf(this.#db, additions)
  }

  recall(key: string): string | undefined {
    return this.#memory.get(key)
  }

  remember(key: string, value: string): void {
    this.#memory.put(key, value, Date.now())
  }

  async saveState(entries: StateEntries): Promise<void> {
    this.#scrolls.put(entries, Date.now())
    if ((await this.ctx.storage.getAlarm()) === null) await this.#sweepLater()
  }

  /** Gives the version of the events that it understands. A Viewer of the first version gives nothing. */
  async apply(userId: string, changes: readonly Change[]): Promise<number | undefined> {
    this.#facts.forgetLastRead()
    this.#db.transaction(() => {
      // The filter is 12 KB, so it is written once for all the changes.
      const seenIds: (readonly string[])[] = []
      for (const change of changes) {
        if (change.type === 'user.delete') {
          this.#seen.add(seenIds.splice(0).flat())
          this.#deleteUser(change)
        } else if (this.#applyOne(userId, change)) {
          seenIds.push(change.seenIds ?? [])
        }
      }
      this.#seen.add(seenIds.flat())
    })
    await this.#publishSeen()
    return EVENTS_VERSION
  }

  override async alarm(): Promise<void> {
    await this.#seen.publish()
    if (this.#scrolls.prune(Date.now())) await this.#sweepLater()
  }

  /** A deletion that is sent again must not clear what the user has seen since they came back. */
  #deleteUser(deletion: EventTime): void {
    if (!this.#facts.deleteUser(deletion)) return
    this.#seen.clear()
    this.#memory.clear()
    this.#scrolls.clear()
  }

  /** Says whether the change is this user's own, and counts. */
  #applyOne(userId: string, change: Change): boolean {
    const isBlock = change.type === 'block' || change.type === 'unblock'
    if (isBlock && change.user_id !== userId) {
      this.#facts.setRelation('blocked_by', change.user_id, change.type === 'block', change)
      return false
    }
    if (!this.#facts.accepts(change)) return false

    const active = !change.type.startsWith('un')
    if (change.type === 'user') this.#facts.setProfile(change)
    else if (change.type === 'action') this.#facts.setAction(change)
    else if (change.type === 'preferences') this.#facts.preferences.set(change)
    else if (change.type === 'seen.filter') this.#seen.restore(change)
    else if ('keyword' in change)
      this.#facts.setRelation('keyword', keywordKey(change.keyword), active, change)
    else if ('target_id' in change) {
      this.#facts.setRelation(change.type.replace(/^un/, '') as Relation, change.target_id, active, change)
    }
    return true
  }

  /** The table has the filters too, so a write need not fail with KV. */
  async #publishSeen(): Promise<void> {
    try {
      await this.#seen.publish()
    } catch (error) {
      console.warn('Seen filters did not reach KV, and will be sent again', error)
      await this.ctx.storage.setAlarm(Date.now() + 60_000)
    }
  }

  #sweepLater(): Promise<void> {
    return this.ctx.storage.setAlarm(Date.now() + STATE_LIFETIME)
  }
}
