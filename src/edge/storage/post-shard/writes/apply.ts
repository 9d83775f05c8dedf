import type { Change } from '../../ingest/change.ts'
import { deleteActionsBy, putAction } from './actions.ts'
import { deletePost, deletePostsBy, type PostVector, putLabel, putPost } from './posts.ts'
import {
  acceptsFrom,
  deleteFollowsBy,
  deleteProfile,
  type FollowerCount,
  putFollow,
  putProfile,
} from './users.ts'
import type { Write } from './write.ts'

/** Applies one change to a shard's tables, and gives the follower counts that the other shards should copy. */
export function applyChange(write: Write, change: Change, vector: PostVector | undefined): FollowerCount[] {
  switch (change.type) {
    case 'post':
      if (acceptsFrom(write, change.author_id, change)) putPost(write, change, vector)
      return []
    case 'post.delete':
      deletePost(write, change.id, change)
      return []
    case 'label':
      putLabel(write, change)
      return []
    case 'action':
      if (acceptsFrom(write, change.user_id, change)) putAction(write, change)
      return []
    case 'user':
      if (acceptsFrom(write, change.id, change)) putProfile(write, change)
      return []
    case 'user.delete':
      deleteProfile(write, change.id, change)
      deletePostsBy(write, change.id, change)
      deleteActionsBy(write, change.id, change)
      return deleteFollowsBy(write, change.id, change)
    case 'follow':
    case 'unfollow':
      return acceptsFrom(write, change.user_id, change) ? [putFollow(write, change)] : []
    default:
      throw new Error(`A shard cannot apply a ${change.type} event`)
  }
}
