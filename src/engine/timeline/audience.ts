// Who may read a post, as its author has chosen.
import type { Context } from '../core/context.ts'
import type { Author, Post } from '../core/post.ts'
import { featuresOf, isInNetwork } from './query-hydrators/user-features.ts'

/** Whether an account is private, and the viewer is neither its owner nor an approved follower. */
export function isClosedToViewer({ id, isPrivate }: Author, context: Context): boolean {
  return isPrivate === true && !isInNetwork(id, context)
}

/** Whether the viewer is outside the followers or subscribers that a post was written for. */
export function isOutsideAudience({ author, subscribersOnly }: Post, context: Context): boolean {
  if (isClosedToViewer(author, context)) return true
  return (
    subscribersOnly === true &&
    author.id !== context.viewer.id &&
    !featuresOf(context).subscribed.has(author.id)
  )
}
