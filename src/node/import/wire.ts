import { LIMITS } from '../../common/events/limits.ts'
import { type FeedEvent, seenIdCount } from '../../common/events/schema.ts'

const TIME_FIELDS = ['at', 'created_at', 'birth_date']
const ENVELOPE_BYTES = requestBody([]).length

/** Serialises an event for the API. Times are ISO 8601, since it would read a small number as seconds. */
export function toWire(event: FeedEvent): string {
  const wire: Record<string, unknown> = { ...event }
  for (const field of TIME_FIELDS) {
    const time = wire[field]
    if (typeof time === 'number') wire[field] = new Date(time).toISOString()
  }
  return JSON.stringify(wire)
}

export function requestBody(batch: readonly string[]): string {
  return `{"events":[${batch.join(',')}]}`
}

/** Groups serialised events into the largest batches that the limits of a request allow. */
export function* batches(events: Iterable<FeedEvent>): Generator<string[]> {
  let batch: string[] = []
  let bytes = ENVELOPE_BYTES
  let seenIds = 0
  for (const event of events) {
    const wire = toWire(event)
    const size = Buffer.byteLength(wire) + 1
    const exceedsLimit =
      bytes + size > LIMITS.bodyBytes || seenIds + seenIdCount(event) > LIMITS.seenIdsPerBatch
    if (batch.length === LIMITS.events || (batch.length > 0 && exceedsLimit)) {
      yield batch
      batch = []
      bytes = ENVELOPE_BYTES
      seenIds = 0
    }
    batch.push(wire)
    bytes += size
    seenIds += seenIdCount(event)
  }
  if (batch.length > 0) yield batch
}
