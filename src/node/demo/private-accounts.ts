import type { EventOf, FeedEvent } from '../../common/events/schema.ts'
import { DEMO_VIEWER } from './people.ts'

export interface PrivateAccounts {
  /** Events for the backend to send, which make the accounts private. */
  readonly users: readonly EventOf<'user'>[]
  /** Follows for each follower's own phone to send, because only a phone's follow is a request. */
  readonly requests: readonly EventOf<'follow'>[]
}

const REQUESTS = 2

/**
 * Makes the demo reader private, with some follow requests, and also one follower whom they do not follow
 * back. These events are kept apart from the community, on which the bundled model is trained.
 */
export function privateAccounts(community: readonly FeedEvent[], now: number): PrivateAccounts {
  const relations = community.filter((event) => 'target_id' in event)
  const isRelated = (from: string, to: string): boolean =>
    relations.some(({ user_id, target_id }) => user_id === from && target_id === to)
  const follows = relations.filter(({ type }) => type === 'follow')
  const follower = follows.find(
    ({ user_id, target_id }) => target_id === DEMO_VIEWER && !isRelated(DEMO_VIEWER, user_id),
  )

  const users = community.filter((event) => event.type === 'user')
  const strangers = users.filter(
    ({ id }) => id !== DEMO_VIEWER && !isRelated(id, DEMO_VIEWER) && !isRelated(DEMO_VIEWER, id),
  )
  return {
    users: users
      .filter(({ id }) => id === DEMO_VIEWER || id === follower?.user_id)
      .map((user) => ({ ...user, at: now, private: true })),
    requests: strangers
      .slice(0, REQUESTS)
      .map(({ id }) => ({ type: 'follow', user_id: id, target_id: DEMO_VIEWER })),
  }
}
