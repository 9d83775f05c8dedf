import type { EventOf, FeedEvent } from '../../../common/events/schema.ts'

/** Arrival times have fractions of this size: a power of two above the size of a batch, so that they are exact. */
export const TICKS_PER_MS = 1024

/** When an event happened. */
export interface EventTime {
  /** The event's own `at`, else its arrival. */
  readonly at: number
  /** Whether the event carried an `at`. Without one, a resent event looks like a new one. */
  readonly stated: boolean
  /** Has a fraction that keeps the order within its batch. */
  readonly arrivedAt: number
}

interface Resolved {
  /** The app's `data`, as JSON text. */
  readonly json?: string | undefined
  /** For a reply: the top of its thread. */
  readonly rootId?: string | undefined
  /** The posts that this event marks seen, with the originals of those that are reposts. */
  readonly seenIds?: readonly string[] | undefined
  /** Set on the few actions of a batch that the feed may learn from. */
  readonly isSampled?: boolean | undefined
}

type WithoutData<Event> = Event extends unknown ? Omit<Event, 'data' | 'at'> : never

/** An event as the objects receive it. */
export type Change<Type extends FeedEvent['type'] = FeedEvent['type']> = WithoutData<EventOf<Type>> &
  EventTime &
  Resolved

/** What is known about the deletion of a post or a user. */
export interface Tombstone {
  readonly deletedAt: number | null
  /** The latest stated `at` of an event that created or edited it. */
  readonly revivedAt: number | null
}

/**
 * Only a stated, later `at` undoes a deletion. Otherwise a create that was delayed or sent twice
 * would bring back what was deleted.
 */
export function survivesDeletion({ deletedAt, revivedAt }: Tombstone, stamp: EventTime): boolean {
  if (deletedAt === null) return true
  return stamp.stated ? stamp.at > deletedAt : revivedAt !== null && revivedAt > deletedAt
}

export function afterDeletion({ deletedAt, revivedAt }: Tombstone, stamp: EventTime): Tombstone {
  const at = stamp.stated ? stamp.at : Math.max(stamp.at, revivedAt ?? 0)
  return { deletedAt: Math.max(at, deletedAt ?? at), revivedAt }
}

export function afterRevival({ deletedAt, revivedAt }: Tombstone, stamp: EventTime): Tombstone {
  return { deletedAt, revivedAt: stamp.stated ? Math.max(stamp.at, revivedAt ?? stamp.at) : revivedAt }
}

/** A deletion spares only what has a stated `at` after this. Without an `at` of its own, it spares nothing. */
export function deletionCutoff(deletion: EventTime): number {
  return deletion.stated ? deletion.at : Number.MAX_SAFE_INTEGER
}

/** The later event wins. At one instant the event that shows less wins, so arrival order never matters. */
export function wins(stamp: EventTime, storedAt: number | null | undefined, winsTies: boolean): boolean {
  if (storedAt === null || storedAt === undefined) return true
  return stamp.at > storedAt || (stamp.at === storedAt && winsTies)
}

/** A time for ranking. A clock that runs ahead must not buy a place at the top. */
export function notInFuture(time: number, stamp: EventTime): number {
  return Math.min(time, stamp.arrivedAt)
}
