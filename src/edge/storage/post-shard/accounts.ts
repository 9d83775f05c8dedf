import type { FollowedAccount } from '../../../engine/core/ports.ts'
import type { Author } from '../../../engine/core/post.ts'
import type { Database } from '../objects/database.ts'

/** Users need no event to exist, so only the deleted are left out. */
export function readAccounts(db: Database, ids: readonly string[]): Author[] {
  const rows = db.all<{ id: string; profile: string | null; followers: number | null }>(
    `SELECT value AS id, profile, followers FROM json_each(?) LEFT JOIN users ON users.id = value
     WHERE deleted_at IS NULL OR revived_at > deleted_at`,
    JSON.stringify(ids),
  )
  return rows.map(({ id, profile, followers }) => ({
    ...JSON.parse(profile ?? '{}'),
    id,
    followers: followers ?? 0,
  }))
}

/** However many accounts the friends follow, no more rows than this are read. */
const MAX_FOLLOWS_READ = 10_000

/** This shard's accounts that the friends follow most, and the most followed accounts of all. */
export function readFollowed(db: Database, friendIds: readonly string[], count: number): FollowedAccount[] {
  const byFriends = db.all<FollowedAccount>(
    `SELECT target_id AS id, count(*) AS byFriends, followers
     FROM (SELECT target_id FROM follows WHERE user_id IN (SELECT value FROM json_each(?)) AND active LIMIT ?)
     JOIN users ON users.id = target_id
     GROUP BY target_id ORDER BY byFriends DESC, followers DESC LIMIT ?`,
    JSON.stringify(friendIds),
    MAX_FOLLOWS_READ,
    count,
  )
  const famous = db.all<FollowedAccount>(
    'SELECT id, 0 AS byFriends, followers FROM users WHERE followers > 0 ORDER BY followers DESC LIMIT ?',
    count,
  )
  return [...byFriends, ...famous]
}
