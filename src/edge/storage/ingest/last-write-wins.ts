// Every stored fact is a last-write-wins register: of two events that conflict, the later one holds, in
// whatever order they arrive. A deletion leaves a tombstone, so that a late event cannot undo it.

/** When an event happened. */
export interface EventTime {
  /** The event's own `at`, or else its arrival. */
  readonly at: number
  /** Whether the event carried an `at`. Without one, an event that is sent again looks like a new one. */
  readonly stated: boolean
  /** When its batch arrived, plus a fraction of a millisecond that keeps the order within the batch. */
  readonly arrivedAt: number
}

/** What is known about the deletion of a post or a user. */
export interface Tombstone {
  readonly deletedAt: number | null
  /** The latest stated `at` of an event that created or edited it. */
  readonly revivedAt: number | null
}

/**
 * Whether an event replaces what was stored at `storedAt`. Callers pass `winsTies` for the event that hides
 * more, so that two events of the same instant also give one result in either order.
 */
export function wins(event: EventTime, storedAt: number | null | undefined, winsTies: boolean): boolean {
  if (storedAt === null || storedAt === undefined) return true
  return event.at > storedAt || (event.at === storedAt && winsTies)
}

export function isDeleted({ deletedAt, revivedAt }: Tombstone): boolean {
  return deletedAt !== null && (revivedAt === null || revivedAt <= deletedAt)
}

/**
 * Whether an event counts, given the tombstone of its post or user. Only a stated, later `at` overrides a
 * deletion, because otherwise a create that was delayed or sent twice would bring back what was deleted.
 */
export function survivesDeletion(tombstone: Tombstone, event: EventTime): boolean {
  if (tombstone.deletedAt === null) return true
  return event.stated ? event.at > tombstone.deletedAt : !isDeleted(tombstone)
}

export function afterDeletion({ deletedAt, revivedAt }: Tombstone, deletion: EventTime): Tombstone {
  const at = deletion.stated ? deletion.at : Math.max(deletion.at, revivedAt ?? 0)
  return { deletedAt: Math.max(at, deletedAt ?? at), revivedAt }
}

export function afterRevival({ deletedAt, revivedAt }: Tombstone, event: EventTime): Tombstone {
  return { deletedAt, revivedAt: event.stated ? Math.max(event.at, revivedAt ?? event.at) : revivedAt }
}

/** A deletion erases everything but what has a stated `at` after this time. Without an `at`, it erases all. */
export function deletionCutoff(deletion: EventTime): number {
  return deletion.stated ? deletion.at : Number.MAX_SAFE_INTEGER
}

/** Caps a time that ranking reads at the event's arrival, so that a fast clock cannot buy a place at the top. */
export function notInFuture(time: number, event: EventTime): number {
  return Math.min(time, event.arrivedAt)
}
