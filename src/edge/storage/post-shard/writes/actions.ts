import { firstInterestAt } from '../../../../common/events/actions.ts'
import { type Activity, withCountChanged } from '../../../../common/model/activity.ts'
import { type Change, deletionCutoff, type EventTime, notInFuture, wins } from '../../ingest/change.ts'
import { engagementAfter, interestAt, readActivity } from './engagement.ts'
import type { Write } from './write.ts'

interface StoredAction {
  readonly post_id: string
  readonly action: string
  readonly time: number
  readonly active: number
  readonly at: number
}

/** Phones choose the names of their actions, and every page carries a post's counts. */
const MAX_NAMES = 64

export function putAction(write: Write, change: Change<'action'>): void {
  const { post_id, user_id, action, value, surface, undo = false, at, stated } = change
  const earlier = write.db.all<StoredAction>(
    'SELECT * FROM actions INDEXED BY actions_by_user WHERE user_id = ? AND post_id = ?',
    user_id,
    post_id,
  )
  const stored = earlier.find((row) => row.action === action)
  if (!wins(change, stored?.at, undo)) return

  const row = [post_id, user_id, action, value, surface, notInFuture(at, change), !undo, at, stated]
  write.db.run('INSERT OR REPLACE INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)', ...row)
  const before = firstInterestAt(earlier.filter(({ active }) => active))
  updatePost(write, post_id, user_id, before, new Map([[action, Number(!undo) - (stored?.active ?? 0)]]))
  if (change.isSampled && earlier.length === 0 && isOthersPost(write, post_id, user_id))
    write.firstActions.push(change)
}

export function deleteActionsBy(write: Write, userId: string, deletion: EventTime): void {
  const deleted = write.db.all<StoredAction>(
    'DELETE FROM actions WHERE user_id = ? AND NOT (stated AND at > ?) RETURNING *',
    userId,
    deletionCutoff(deletion),
  )
  const standing = deleted.filter(({ active }) => active)
  for (const [postId, rows] of Map.groupBy(standing, ({ post_id }) => post_id)) {
    // The actions that the deletion spares are later than those that it deletes.
    const before = firstInterestAt(rows) ?? interestAt(write.db, postId, userId)
    updatePost(write, postId, userId, before, new Map(rows.map(({ action }) => [action, -1])))
  }
}

function isOthersPost({ db }: Write, postId: string, userId: string): boolean {
  const query = 'SELECT 1 FROM posts WHERE id = ? AND author_id != ? AND repost_of IS NULL'
  return db.first(query, postId, userId) !== undefined
}

/** Brings a post's counts and engagement in line with a change to one user's actions on it. */
function updatePost(
  write: Write,
  postId: string,
  userId: string,
  interestBefore: number | undefined,
  countChanges: ReadonlyMap<string, number>,
): void {
  const row = readActivity(write.db, postId)
  let counts: Activity['counts'] = JSON.parse(row?.counts ?? '{}')
  for (const [action, change] of countChanges) {
    counts = Object.hasOwn(counts, action)
      ? withCountChanged(counts, action, change)
      : withName(write, postId, action, counts)
  }
  const person = { userId, before: interestBefore, after: interestAt(write.db, postId, userId) }
  write.setPost(postId, {
    ...(!row?.counts && { people: 0 }),
    ...engagementAfter(write, postId, row, person),
    counts: JSON.stringify(counts),
  })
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
