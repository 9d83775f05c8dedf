import type { ActionRecord, Relation } from '../../../engine/core/ports.ts'
import { type ExportedEvent, exportedTime, type ListedViewer } from '../export/shard-rows.ts'
import {
  afterDeletion,
  afterRevival,
  type Change,
  deletionCutoff,
  type EventTime,
  notInFuture,
  survivesDeletion,
  type Tombstone,
  wins,
} from '../ingest/change.ts'
import type { Database } from '../objects/database.ts'
import { Preferences } from './preferences.ts'
import { readRelations } from './relations.ts'

/** The relations that hide something. For the others, ending them is what shows less. */
const HIDING: ReadonlySet<Relation> = new Set(['block', 'blocked_by', 'mute', 'keyword'])

interface Account extends Tombstone {
  readonly birthDate?: number | undefined
  readonly profileAt?: number | undefined
  readonly profileStated?: boolean | undefined
}

/** One user's account, relations and actions. */
export class ViewerTables {
  readonly preferences: Preferences
  readonly #db: Database
  #lastRead: { readonly historyLength: number; readonly text: string } | undefined

  constructor(db: Database) {
    this.#db = db
    this.preferences = new Preferences(db)
  }

  /** A `ViewerRecord` without its id, as JSON text, which crosses RPC faster than its objects would. */
  read(historyLength: number): string {
    if (this.#lastRead?.historyLength !== historyLength) {
      const rest = JSON.stringify({
        actions: this.#actions(historyLength),
        birthDate: this.#account().birthDate,
        ...this.preferences.read(),
      })
      this.#lastRead = { historyLength, text: `{"relations":${readRelations(this.#db)},${rest.slice(1)}` }
    }
    return this.#lastRead.text
  }

  /** To be called before any change. */
  forgetLastRead(): void {
    this.#lastRead = undefined
  }

  /** Actions are exported by the shards, which also have their values. */
  exportAccount({ id, ...profile }: ListedViewer): ExportedEvent[] {
    const { deletedAt, profileAt, birthDate } = this.#account()
    const events: ExportedEvent[] =
      deletedAt === null ? [] : [{ type: 'user.delete', id, at: exportedTime(deletedAt) }]
    if (profileAt !== undefined) {
      const birth_date = birthDate === undefined ? undefined : exportedTime(birthDate)
      events.push({ type: 'user', id, ...profile, birth_date, at: exportedTime(profileAt) })
    }
    return [...events, ...this.preferences.export(id)]
  }

  accepts(stamp: EventTime): boolean {
    return survivesDeletion(this.#account(), stamp)
  }

  setProfile(change: Change<'user'>): void {
    const account = this.#account()
    const profile = { birthDate: change.birth_date, profileAt: change.at, profileStated: change.stated }
    this.#save({
      ...account,
      ...afterRevival(account, change),
      ...(wins(change, account.profileAt, true) && profile),
    })
  }

  setRelation(kind: Relation, target: string, active: boolean, stamp: EventTime): void {
    const stored = this.#db.first<{ at: number }>(
      'SELECT at FROM relations WHERE kind = ? AND target = ?',
      kind,
      target,
    )
    if (!wins(stamp, stored?.at, active === HIDING.has(kind))) return
    this.#db.run(
      'INSERT OR REPLACE INTO relations VALUES (?, ?, ?, ?, ?)',
      kind,
      target,
      active,
      stamp.at,
      stamp.stated,
    )
  }

  setAction(change: Change<'action'>): void {
    const { post_id, action, surface, undo = false, at, stated } = change
    const stored = this.#db.first<{ at: number }>(
      'SELECT at FROM actions WHERE post_id = ? AND action = ?',
      post_id,
      action,
    )
    if (!wins(change, stored?.at, undo)) return
    const row = [post_id, action, surface, notInFuture(at, change), !undo, at, stated]
    this.#db.run('INSERT OR REPLACE INTO actions VALUES (?, ?, ?, ?, ?, ?, ?)', ...row)
  }

  /** Says whether the user is now deleted. Other users' blocks of this one are theirs, and stay. */
  deleteUser(deletion: EventTime): boolean {
    const after = deletionCutoff(deletion)
    const account = this.#account()
    const isSpared = account.profileStated && (account.profileAt ?? 0) > after
    this.#save({ ...(isSpared && account), ...afterDeletion(account, deletion) })
    this.#db.run("DELETE FROM relations WHERE kind != 'blocked_by' AND NOT (stated AND at > ?)", after)
    this.#db.run('DELETE FROM actions WHERE NOT (stated AND at > ?)', after)
    this.preferences.deleteUser(deletion)
    return account.revivedAt === null || account.revivedAt <= after
  }

  #account(): Account {
    const stored = this.#db.meta<string>('account')
    return stored ? JSON.parse(stored) : { deletedAt: null, revivedAt: null }
  }

  #save(account: Account): void {
    this.#db.setMeta('account', JSON.stringify(account))
  }

  #actions(count: number): ActionRecord[] {
    const rows = this.#db.all<Omit<ActionRecord, 'surface'> & { surface: string | null }>(
      'SELECT post_id AS postId, action, surface, time AS at FROM actions WHERE active ORDER BY time DESC LIMIT ?',
      count,
    )
    return rows.reverse().map((row) => ({ ...row, surface: row.surface ?? undefined }))
  }
}

/** Unmuting "Lamp" undoes muting "lamp". */
export function keywordKey(keyword: string): string {
  return keyword.trim().normalize('NFC').toLowerCase()
}
