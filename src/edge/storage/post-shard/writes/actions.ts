import { type Activity, NO_ACTIVITY, recounted } from '../../../../common/model/activity.ts'
import { type Change, deletionCutoff, type EventTime, notInFuture, wins } from '../../ingest/change.ts'
import type { Write } from './write.ts'

interface StoredAction {
  readonly post_id: string
  readonly action: string
  readonly time: number
  readonly active: number
  readonly at: number
}

interface ActivityRow {
  readonly counts: string | null
  readonly heat: number | null
  readonly burst: number | null
  readonly acted_at: number | null
}

/** Phones choose the names of their actions, and every page carries a post's counts. */
const MAX_NAMES = 64

export function putAction(write: Write, change: Change<'action'>): void {
  const { post_id, user_id, action, value, surface, undo = false, at, stated } = change
  const key = [post_id, user_id, action]
  const stored = write.db.first<StoredAction>(
    'SELECT * FROM actions WHERE post_id = ? AND user_id = ? AND action = ?',
    ...key,
  )
  if (!wins(change, stored?.at, undo)) return
  const time = notInFuture(at, change)
  write.db.run(
    'INSERT OR REPLACE INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...key,
    value,
    surface,
    time,
    !undo,
    at,
    stated,
  )
  recount(write, post_id, action, stored?.active ? stored.time : undefined, undo ? undefined : time)
}

export function deleteActionsBy(write: Write, userId: string, deletion: EventTime): void {
  const deleted = write.db.all<StoredAction>(
    'DELETE FROM actions WHERE user_id = ? AND NOT (stated AND at > ?) RETURNING *',
    userId,
    deletionCutoff(deletion),
  )
  for (const { post_id, action, time, active } of deleted) {
    if (active) recount(write, post_id, action, time, undefined)
  }
}

/** Takes back the action made at `removed` and counts the one made at `added`. */
function recount(
  write: Write,
  postId: string,
  action: string,
  removed: number | undefined,
  added: number | undefined,
): void {
  const stored = write.db.first<ActivityRow>(
    'SELECT counts, heat, burst, acted_at FROM posts WHERE id = ?',
    postId,
  )
  const before = stored ? activityOf(stored) : NO_ACTIVITY
  const { counts, heat, burst, actedAt } = recounted(before, action, removed, added)
  const shown = Object.hasOwn(before.counts, action) ? counts : withName(write, postId, action, before.counts)
  write.setPost(postId, { counts: JSON.stringify(shown), heat, burst, acted_at: actedAt })
}

/** Keeps the most frequent names. One that had to go is counted from the table when it comes again. */
function withName(
  { db }: Write,
  postId: string,
  action: string,
  counts: Activity['counts'],
): Activity['counts'] {
  const { count = 0 } =
    db.first<{ count: number }>(
      'SELECT count(*) AS count FROM actions WHERE post_id = ? AND action = ? AND active',
      postId,
      action,
    ) ?? {}
  if (count === 0) return counts
  const entries: [string, number][] = [...Object.entries(counts), [action, count]]
  if (entries.length > MAX_NAMES) entries.sort(([, a], [, b]) => b - a).pop()
  return Object.fromEntries(entries)
}

function activityOf(row: ActivityRow): Activity {
  return {
    counts: JSON.parse(row.counts ?? '{}'),
    heat: row.heat ?? undefined,
    burst: row.burst ?? undefined,
    actedAt: row.acted_at ?? undefined,
  }
}
