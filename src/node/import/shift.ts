import type { FeedEvent } from '../../common/events/schema.ts'

export interface DatedPost {
  readonly id: string
  readonly time: number
}

/** Gives the event if it is a post that is newer than `newest`, and otherwise `newest`. */
export function newerPost(newest: DatedPost | undefined, event: FeedEvent): DatedPost | undefined {
  if (event.type !== 'post') return newest
  const time = event.created_at ?? event.at
  return time !== undefined && (!newest || time > newest.time) ? { id: event.id, time } : newest
}

/** Moves the times of an event. A birth date stays, because moving it would change who counts as a minor. */
export function shifted(event: FeedEvent, offset: number): FeedEvent {
  const moved = { ...event }
  if (moved.at !== undefined) moved.at += offset
  if (moved.type === 'post' && moved.created_at !== undefined) moved.created_at += offset
  if ('expires_at' in moved && moved.expires_at !== undefined) moved.expires_at += offset
  return moved
}
