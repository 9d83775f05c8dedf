import type { Hit, NewestHits, PostQuery, TimeKey } from '../../timeline/ports.ts'
import type { Post, Visibility } from '../../timeline/post.ts'
import type { Database } from '../database.ts'
import type { SeenSet } from '../seen-set.ts'
import { compareNewestFirst } from '../time-key.ts'
import { type ActivityRow, activityOf } from './action-writes.ts'

interface PostRow extends ActivityRow {
  readonly id: string
  readonly author_id: string
  readonly body: string
  readonly root_id: string | null
  readonly created_at: number
  readonly time: number
  readonly visibility: Visibility | null
  readonly vector: ArrayBuffer | null
  readonly profile: string | null
  readonly followers: number | null
}

/** The live posts among `ids`. Vectors come only from `model`. */
export function readPosts(db: Database, ids: readonly string[], model: string): Post[] {
  const rows = db.all<PostRow>(
    `SELECT posts.id, author_id, body, root_id, created_at, time, visibility, counts, heat, burst, acted_at,
            iif(model = ?, vector, NULL) AS vector, profile, followers
     FROM posts LEFT JOIN users ON users.id = author_id
     WHERE posts.id IN (SELECT value FROM json_each(?)) AND body IS NOT NULL`,
    model,
    JSON.stringify(ids),
  )
  return rows.map((row) => ({
    ...JSON.parse(row.body),
    id: row.id,
    authorId: row.author_id,
    author: { ...JSON.parse(row.profile ?? '{}'), id: row.author_id, followers: row.followers ?? 0 },
    createdAt: row.created_at,
    time: row.time,
    rootId: row.root_id ?? undefined,
    visibility: row.visibility ?? 'allow',
    ...activityOf(row),
    vector: row.vector ? new Int8Array(row.vector) : undefined,
  }))
}

export function isDeleted(db: Database, id: string): boolean {
  return (
    db.all('SELECT id FROM posts WHERE id = ? AND body IS NULL AND deleted_at IS NOT NULL', id).length > 0
  )
}

/** What a reply or a repost points at. */
export interface PostLinks {
  readonly id: string
  readonly repostOf: string | null
  readonly rootId: string | null
}

export function readLinks(db: Database, ids: readonly string[]): PostLinks[] {
  return db.all<PostLinks>(
    `SELECT id, repost_of AS repostOf, root_id AS rootId FROM posts
     WHERE id IN (SELECT value FROM json_each(?)) AND coalesce(repost_of, root_id) IS NOT NULL`,
    JSON.stringify(ids),
  )
}

export interface ShardNewestQuery extends PostQuery {
  readonly authorKeys?: readonly number[] | undefined
  readonly below?: TimeKey | undefined
}

/** How many seen posts one query passes over before it hands back a place to go on from. */
const MOST_SKIPPED = 5000

export function readNewest(db: Database, query: ShardNewestQuery, seen: SeenSet): NewestHits {
  const top: TimeKey = [query.range.until ?? Number.MAX_SAFE_INTEGER, 2 ** 53]
  let below = query.below && compareNewestFirst(query.below, top) > 0 ? query.below : top
  const hits: Hit[] = []
  for (let limit = query.count + 1, skipped = 0; skipped < MOST_SKIPPED; limit *= 4) {
    const rows = newestRows(db, query, below, Math.min(limit, query.count + MOST_SKIPPED))
    for (const row of rows) {
      if (hits.length === query.count) return { hits, next: below }
      below = row.key
      if (query.skipSeen && seen.has(row.id)) skipped += 1
      else hits.push(row)
    }
    if (rows.length < Math.min(limit, query.count + MOST_SKIPPED)) return { hits }
  }
  return { hits, next: below }
}

function newestRows(
  db: Database,
  { authorKeys, range, videosOnly }: ShardNewestQuery,
  below: TimeKey,
  limit: number,
): Hit[] {
  const scope = authorKeys
    ? 'INDEXED BY posts_by_author WHERE author_key IN (SELECT value FROM json_each(?))'
    : `INDEXED BY ${videosOnly ? 'videos_by_time' : 'posts_by_time'} WHERE repost_of IS NULL`
  const rows = db.all<{ id: string; time: number; fingerprint: number }>(
    `SELECT id, time, fingerprint FROM posts ${scope} ${videosOnly ? 'AND is_video' : ''}
     AND time > ? AND (time, fingerprint) < (?, ?)
     ORDER BY time DESC, fingerprint DESC LIMIT ?`,
    ...(authorKeys ? [JSON.stringify(authorKeys)] : []),
    range.after ?? Number.MIN_SAFE_INTEGER,
    ...below,
    limit,
  )
  return rows.map(({ id, time, fingerprint }) => ({ id, key: [time, fingerprint] }))
}
