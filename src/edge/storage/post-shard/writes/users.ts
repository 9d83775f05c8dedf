import type { Profile } from '../../../../engine/core/post.ts'
import {
  afterDeletion,
  afterRevival,
  type Change,
  deletionCutoff,
  type EventTime,
  survivesDeletion,
  type Tombstone,
  wins,
} from '../../ingest/change.ts'
import type { Write } from './write.ts'

/** A count from the user's own shard. `seq` lets the other shards ignore one that arrives late. */
export interface FollowerCount {
  readonly userId: string
  readonly followers: number
  readonly seq: number
}

interface StoredUser extends Tombstone {
  readonly profileAt: number | null
  readonly profileStated: number | null
  readonly followers: number
  readonly followersSeq: number
}

const UNKNOWN: StoredUser = {
  deletedAt: null,
  revivedAt: null,
  profileAt: null,
  profileStated: null,
  followers: 0,
  followersSeq: 0,
}

/** Whether an event by this user counts, given that the user may have been deleted. */
export function acceptsFrom(write: Write, userId: string, stamp: EventTime): boolean {
  return survivesDeletion(storedUser(write, userId), stamp)
}

export function putProfile(write: Write, change: Change<'user'>): void {
  const stored = storedUser(write, change.id)
  const profile: Profile = { handle: change.handle, name: change.name, data: change.json }
  const columns = { profile: JSON.stringify(profile), profile_at: change.at, profile_stated: change.stated }
  write.setUser(change.id, {
    revived_at: afterRevival(stored, change).revivedAt,
    ...(wins(change, stored.profileAt, true) && columns),
  })
}

export function deleteProfile(write: Write, userId: string, deletion: EventTime): void {
  const stored = storedUser(write, userId)
  write.mayHide = true
  const isSpared = stored.profileStated && (stored.profileAt ?? 0) > deletionCutoff(deletion)
  write.setUser(userId, {
    deleted_at: afterDeletion(stored, deletion).deletedAt,
    ...(!isSpared && { profile: null, profile_at: null, profile_stated: null }),
  })
}

/** Gives the count even if nothing changed, so that a resent batch finishes a copy that failed. */
export function putFollow(write: Write, change: Change<'follow' | 'unfollow'>): FollowerCount {
  const { target_id, user_id, at, stated } = change
  const active = change.type === 'follow'
  const stored = write.db.first<{ active: number; at: number }>(
    'SELECT active, at FROM follows WHERE target_id = ? AND user_id = ?',
    target_id,
    user_id,
  )
  if (!wins(change, stored?.at, !active)) return addFollowers(write, target_id, 0)
  write.db.run(
    'INSERT OR REPLACE INTO follows VALUES (?, ?, ?, ?, ?)',
    target_id,
    user_id,
    active,
    at,
    stated,
  )
  return addFollowers(write, target_id, Number(active) - (stored?.active ?? 0))
}

export function deleteFollowsBy(write: Write, userId: string, deletion: EventTime): FollowerCount[] {
  const deleted = write.db.all<{ target_id: string; active: number }>(
    'DELETE FROM follows WHERE user_id = ? AND NOT (stated AND at > ?) RETURNING target_id, active',
    userId,
    deletionCutoff(deletion),
  )
  return deleted.filter(({ active }) => active).map(({ target_id }) => addFollowers(write, target_id, -1))
}

export function copyFollowerCount(write: Write, { userId, followers, seq }: FollowerCount): void {
  if (seq > storedUser(write, userId).followersSeq) write.setUser(userId, { followers, followers_seq: seq })
}

function addFollowers(write: Write, userId: string, change: number): FollowerCount {
  const { followers, followersSeq } = storedUser(write, userId)
  if (change === 0) return { userId, followers, seq: followersSeq }
  write.setUser(userId, { followers: followers + change, followers_seq: followersSeq + 1 })
  return { userId, followers: followers + change, seq: followersSeq + 1 }
}

function storedUser({ db }: Write, id: string): StoredUser {
  const stored = db.first<StoredUser>(
    `SELECT deleted_at AS deletedAt, revived_at AS revivedAt, profile_at AS profileAt,
            profile_stated AS profileStated, followers, followers_seq AS followersSeq
     FROM users WHERE id = ?`,
    id,
  )
  return stored ?? UNKNOWN
}
