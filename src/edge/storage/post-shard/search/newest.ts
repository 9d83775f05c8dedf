import { hashPair } from '../../../../common/hash.ts'
import type { PostQuery, TimeKey } from '../../../../engine/core/ports.ts'
import type { Database } from '../../objects/database.ts'
import { compareNewestFirst } from '../../posts/time-key.ts'
import type { SeenSet } from '../../seen/seen-set.ts'
import { countOlder, keyAt, REPOST, VIDEO } from '../hot-window/columns.ts'
import type { HotWindow } from '../hot-window/window.ts'

export interface ShardNewestQuery extends PostQuery {
  /** Fingerprints of the authors' ids. */
  readonly authorKeys?: Float64Array | undefined
  /** Only posts that are older than this key are returned. */
  readonly below?: TimeKey | undefined
}

/** The rowids of the posts found, newest first. */
export interface NewestRows {
  readonly rows: readonly number[]
  /** The key to continue below. It is absent when there are no older posts. */
  readonly next?: TimeKey | undefined
}

/** How many seen posts one query skips in SQLite before it stops and returns a key to continue from. */
const MAX_SKIPPED = 5000

/** Up to this many authors, SQLite's index by author is faster than a scan of the hot window. */
const FEW_AUTHORS = 16

const ABOVE_ALL_FINGERPRINTS = 2 ** 53

/** Finds the newest posts that match. It scans the hot window, and continues in SQLite where the window ends. */
export function searchNewest(
  db: Database,
  hot: () => HotWindow,
  query: ShardNewestQuery,
  seen: SeenSet,
): NewestRows {
  const top: TimeKey = [query.range.until ?? Number.MAX_SAFE_INTEGER, ABOVE_ALL_FINGERPRINTS]
  const below = older(query.below, top)
  if (query.authorKeys && query.authorKeys.length <= FEW_AUTHORS) return searchTable(db, query, below, seen)

  const window = hot()
  const found = searchWindow(window, query, below, seen)
  const { floor } = window
  const windowCoversRange = !floor || floor[0] <= (query.range.after ?? Number.NEGATIVE_INFINITY)
  if (found.next || windowCoversRange) return found
  // The post at the floor is not in the window, so the search of the table starts just above it.
  const rest = { ...query, count: query.count - found.rows.length }
  const { rows, next } = searchTable(db, rest, older([floor[0], floor[1] + 1], below), seen)
  return { rows: [...found.rows, ...rows], next }
}

function older(key: TimeKey | undefined, other: TimeKey): TimeKey {
  return key && compareNewestFirst(key, other) > 0 ? key : other
}

function searchWindow(
  { columns, size }: HotWindow,
  query: ShardNewestQuery,
  below: TimeKey,
  seen: SeenSet,
): NewestRows {
  const { order, authorKey, flags, firstHash, secondHash } = columns
  const isAuthor = query.authorKeys && fingerprintSet(query.authorKeys)
  const end = countOlder(columns, size, [
    query.range.after ?? Number.NEGATIVE_INFINITY,
    ABOVE_ALL_FINGERPRINTS,
  ])
  const rows: number[] = []
  let last = 0
  for (let position = countOlder(columns, size, below) - 1; position >= end; position--) {
    const slot = order[position] ?? 0
    // A search by author includes reposts. A search of all posts leaves them out, since it finds their
    // originals.
    if (isAuthor ? !isAuthor(authorKey[slot] ?? 0) : (flags[slot] ?? 0) & REPOST) continue
    if (query.videosOnly && !((flags[slot] ?? 0) & VIDEO)) continue
    if (query.skipSeen && seen.hasHashes(firstHash[slot] ?? 0, secondHash[slot] ?? 0)) continue
    if (rows.length === query.count) return { rows, next: keyAt(columns, last) }
    rows.push(columns.row[slot] ?? 0)
    last = slot
  }
  return { rows }
}

/**
 * Builds a hash set with open addressing, and returns its membership test. Fingerprints are already hashes,
 * and a `Set` would allocate a heap number for each.
 */
function fingerprintSet(keys: Float64Array): (key: number) => boolean {
  const table = new Float64Array(2 ** Math.ceil(Math.log2(keys.length * 4)))
  const mask = table.length - 1
  function bucketOf(key: number): number {
    let bucket = key & mask
    while (table[bucket] !== 0 && table[bucket] !== key) bucket = (bucket + 1) & mask
    return bucket
  }
  for (const key of keys) table[bucketOf(key)] = key
  return (key) => table[bucketOf(key)] === key
}

interface Row {
  readonly row: number
  readonly id: string
  readonly time: number
  readonly fingerprint: number
}

/** Searches SQLite. It reads ever larger batches, because it cannot know how many of the posts were seen. */
function searchTable(db: Database, query: ShardNewestQuery, start: TimeKey, seen: SeenSet): NewestRows {
  const rows: number[] = []
  let below = start
  let skipped = 0
  let limit = query.count + 1
  while (skipped < MAX_SKIPPED) {
    const batch = tableRows(db, query, below, limit)
    for (const { row, id, time, fingerprint } of batch) {
      if (rows.length === query.count) return { rows, next: below }
      below = [time, fingerprint]
      if (query.skipSeen && seen.hasHashes(...hashPair(id))) skipped += 1
      else rows.push(row)
    }
    if (batch.length < limit) return { rows }
    limit = Math.min(limit * 4, query.count + MAX_SKIPPED)
  }
  return { rows, next: below }
}

function tableRows(
  db: Database,
  { authorKeys, range, videosOnly }: ShardNewestQuery,
  below: TimeKey,
  limit: number,
): Row[] {
  const scope = authorKeys
    ? 'INDEXED BY posts_by_author WHERE author_key IN (SELECT value FROM json_each(?))'
    : `INDEXED BY ${videosOnly ? 'videos_by_time' : 'posts_by_time'} WHERE repost_of IS NULL`
  return db.all<Row>(
    `SELECT rowid AS row, id, time, fingerprint FROM posts ${scope} ${videosOnly ? 'AND is_video' : ''}
     AND time > ? AND (time, fingerprint) < (?, ?) ORDER BY time DESC, fingerprint DESC LIMIT ?`,
    ...(authorKeys ? [`[${authorKeys.join()}]`] : []),
    range.after ?? Number.MIN_SAFE_INTEGER,
    ...below,
    limit,
  )
}
