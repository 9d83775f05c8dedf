import type { FeedEvent } from '../../common/events/schema.ts'

export interface DatedPost {
  readonly id: string
  readonly time: number
}

/** Whichever is newer: the post so far, or this event if it is a post with a time. */
export function newerPost(newest: DatedPost | undefined, event: FeedEvent): DatedPost | undefined {
  if (event.type !== 'post') return newest
  const time = event.created_at ?? event.at
  return time !== undefined && (!newest || time > newest.time) ? { id: event.id, time } : newest
}

/** Moves every time but birth dates, which would change who counts as a minor. */
export function shifted(event: FeedEvent, offset: number): FeedEvent {
  const moved = { ...event }
  if (moved.at !== undefined) moved.at += offset
  if (moved.type === 'post' && moved.created_at !== undefined) moved.created_at += offset
  return moved
}
