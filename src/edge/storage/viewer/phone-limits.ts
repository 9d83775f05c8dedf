// Bounds what one account's phones can store, and how fast. The Viewer asks before it stores a batch.
import type { Issue } from '../../../common/api/error.ts'
import { PHONE_LIMITS } from '../../../common/events/limits.ts'
import type { Change } from '../ingest/change.ts'
import { isBlock } from '../ingest/routing.ts'
import type { Database } from '../objects/database.ts'
import { findExcess, forgetUndoneMutes, issueOf, relationWriteOf } from './quota.ts'

const MS_PER_EVENT = 60_000 / PHONE_LIMITS.eventsPerMinute
/** The client reports this many seen posts in one event, so each such run counts as one. */
const SEEN_IDS_PER_EVENT = 100
/** A debt below this is kept in memory alone, which spares an ordinary like a row written. */
const MIN_STORED_DEBT = 10_000

export class PhoneLimits {
  readonly #db: Database
  /** When the events so far will have been paid for at the allowed rate. */
  #paidUntil: number | undefined

  constructor(db: Database) {
    this.#db = db
  }

  /** Counts a batch against the rate, unless the account has run too far ahead of it. */
  admitsRate(changes: readonly Change[], now: number): boolean {
    const events = changes.reduce((sum, change) => sum + weightOf(change), 0)
    const earlier = this.#paidUntil ?? this.#db.meta<number>('paid_until') ?? 0
    const paidUntil = Math.max(now, earlier) + events * MS_PER_EVENT
    if (paidUntil - now > PHONE_LIMITS.eventBurst * MS_PER_EVENT) return false
    this.#paidUntil = paidUntil
    if (paidUntil - now > MIN_STORED_DEBT) this.#db.setMeta('paid_until', paidUntil)
    return true
  }

  /** The changes that would pass a limit on what the account stores. */
  findIssues(changes: readonly Change[]): Issue[] {
    const actions = changes.filter((change) => change.type === 'action')
    return [
      ...this.#relationIssues(changes),
      ...this.#unknownBlockIssues(changes),
      ...this.#waitingIssues(actions),
      ...this.#nameIssues(actions),
    ].sort((a, b) => (a.index ?? 0) - (b.index ?? 0))
  }

  /** Call this before a batch without issues is stored. */
  countUnknownBlocks(changes: readonly Change[]): void {
    const added = this.#newUnknownBlocks(changes).length
    if (added > 0) this.#db.setMeta('unknown_blocks', this.#unknownBlocks + added)
  }

  /** The posts that this user's actions wait for. */
  awaitedPostIds(): string[] {
    const rows = this.#db.all<{ post_id: string }>(
      'SELECT post_id FROM actions INDEXED BY waiting_actions WHERE waiting',
    )
    return rows.map(({ post_id }) => post_id)
  }

  postsArrived(postIds: readonly string[]): void {
    this.#db.run(
      'UPDATE actions SET waiting = 0 WHERE post_id IN (SELECT value FROM json_each(?))',
      JSON.stringify(postIds),
    )
  }

  get #unknownBlocks(): number {
    return this.#db.meta<number>('unknown_blocks') ?? 0
  }

  #relationIssues(changes: readonly Change[]): Issue[] {
    const writes = changes.flatMap((change) => relationWriteOf(change) ?? [])
    if (findExcess(this.#db, writes, true).length === 0) return []
    forgetUndoneMutes(this.#db)
    return findExcess(this.#db, writes, true).map(issueOf)
  }

  /** The blocks of unknown accounts that this user never blocked before, by account. Each account makes an object. */
  #newUnknownBlocks(changes: readonly Change[]): Change[][] {
    const wasBlocked = `SELECT 1 FROM relations WHERE kind = 'block' AND target = ?1 AND active
      UNION ALL SELECT 1 FROM once_active WHERE kind = 'block' AND target = ?1`
    const blocks = changes
      .filter(isBlock)
      .filter(({ hasUnknownTarget, target_id }) => hasUnknownTarget && !this.#db.first(wasBlocked, target_id))
    return [...Map.groupBy(blocks, ({ target_id }) => target_id).values()]
  }

  #unknownBlockIssues(changes: readonly Change[]): Issue[] {
    const { unknownBlocks } = PHONE_LIMITS
    const message = `names no known account, and a user may block at most ${unknownBlocks} of those`
    const excess = this.#newUnknownBlocks(changes).slice(Math.max(0, unknownBlocks - this.#unknownBlocks))
    return excess.flat().map(({ index }) => ({ index, field: 'target_id', message }))
  }

  #waitingIssues(actions: readonly Change<'action'>[]): Issue[] {
    const unknown = actions.filter(({ hasUnknownTarget }) => hasUnknownTarget)
    if (unknown.length === 0) return []

    const { waitingActions } = PHONE_LIMITS
    const message = `names no known post, and at most ${waitingActions} of a user's actions may wait for theirs`
    const room = waitingActions - this.awaitedPostIds().length
    const added = new Set<string>()
    return unknown.flatMap(({ index, post_id, action }) => {
      const key = `${post_id}\0${action}`
      const isStored = this.#db.first(
        'SELECT 1 FROM actions WHERE post_id = ? AND action = ?',
        post_id,
        action,
      )
      if (!isStored && added.size < room) added.add(key)
      return isStored || added.has(key) ? [] : { index, field: 'post_id', message }
    })
  }

  #nameIssues(actions: readonly Change<'action'>[]): Issue[] {
    const { unlistedNamesPerPost: maxActive, unlistedRowsPerPost: maxRows } = PHONE_LIMITS
    const message = `a user may have at most ${maxActive} actions of the app's own names on one post, and ${maxRows} with those undone`
    const byPost = Map.groupBy(
      actions.filter(({ unlisted }) => unlisted),
      ({ post_id }) => post_id,
    )
    return [...byPost].flatMap(([postId, changes]) => {
      const rows = this.#db.all<{ action: string; active: number }>(
        'SELECT action, active FROM actions WHERE post_id = ? AND unlisted',
        postId,
      )
      const names = new Set(rows.map(({ action }) => action))
      const active = new Set(rows.filter((row) => row.active).map(({ action }) => action))
      return changes.flatMap(({ index, action, undo, at }) => {
        const fits =
          (names.has(action) || names.size < maxRows) &&
          (undo || active.has(action) || active.size < maxActive)
        if (!fits) return { index, field: 'action', message }
        names.add(action)
        if (!undo) active.add(action)
        // An undo that is older than its action changes nothing, so it frees no place.
        else if (!this.#isOlderThanStored(postId, action, at, changes)) active.delete(action)
        return []
      })
    })
  }

  #isOlderThanStored(
    postId: string,
    action: string,
    at: number,
    batch: readonly Change<'action'>[],
  ): boolean {
    const query = 'SELECT 1 FROM actions WHERE post_id = ? AND action = ? AND at > ?'
    const isOutdated = batch.some((other) => other.action === action && !other.undo && other.at > at)
    return isOutdated || this.#db.first(query, postId, action, at) !== undefined
  }
}

function weightOf(change: Change): number {
  return change.type === 'seen' ? Math.max(1, Math.ceil(change.post_ids.length / SEEN_IDS_PER_EVENT)) : 1
}
