import type { ActionRecord, Relation, ViewerRecord } from '../../timeline/ports.ts'
import {
  afterDeletion,
  afterRevival,
  type Change,
  type Life,
  notInFuture,
  outlivesDeletion,
  type Stamp,
  sparedAfter,
  wins,
} from '../change.ts'
import type { Database } from '../database.ts'

/** The relations that hide something. For the others, ending them is what shows less. */
const HIDING: ReadonlySet<Relation> = new Set(['block', 'blocked_by', 'mute', 'keyword'])

interface Account extends Life {
  readonly birthDate?: number | undefined
  readonly profileAt?: number | undefined
  readonly profileStated?: boolean | undefined
}

/** One user's account, relations and actions. */
export class ViewerFacts {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  read(historyLength: number): Omit<ViewerRecord, 'id'> {
    return {
      birthDate: this.#account().birthDate,
      relations: this.#relations(),
      actions: this.#actions(historyLength),
    }
  }

  accepts(stamp: Stamp): boolean {
    return outlivesDeletion(this.#account(), stamp)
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

  setRelation(kind: Relation, target: string, active: boolean, stamp: Stamp): void {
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

  /** Other users' blocks of this one are theirs, and stay. */
  deleteUser(deletion: Stamp): void {
    const after = sparedAfter(deletion)
    const account = this.#account()
    const isSpared = account.profileStated && (account.profileAt ?? 0) > after
    this.#save({ ...(isSpared && account), ...afterDeletion(account, deletion) })
    this.#db.run("DELETE FROM relations WHERE kind != 'blocked_by' AND NOT (stated AND at > ?)", after)
    this.#db.run('DELETE FROM actions WHERE NOT (stated AND at > ?)', after)
  }

  #account(): Account {
    const stored = this.#db.meta<string>('account')
    return stored ? JSON.parse(stored) : { deletedAt: null, revivedAt: null }
  }

  #save(account: Account): void {
    this.#db.setMeta('account', JSON.stringify(account))
  }

  #relations(): ViewerRecord['relations'] {
    const rows = this.#db.all<{ kind: Relation; target: string }>(
      'SELECT kind, target FROM relations WHERE active',
    )
    const relations: Partial<Record<Relation, string[]>> = {}
    for (const { kind, target } of rows) {
      relations[kind] ??= []
      relations[kind].push(target)
    }
    return relations
  }

  #actions(count: number): ActionRecord[] {
    const rows = this.#db.all<Omit<ActionRecord, 'surface'> & { surface: string | null }>(
      'SELECT post_id AS postId, action, surface, time AS at FROM actions WHERE active ORDER BY time DESC LIMIT ?',
      count,
    )
    return rows.reverse().map((row) => ({ ...row, surface: row.surface ?? undefined }))
  }
}
