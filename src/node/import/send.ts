import type { FeedEvent } from '../../common/events/schema.ts'
import { type EndpointOptions, EventsEndpoint, RefusedEventsError } from './endpoint.ts'
import { Spool } from './spool.ts'
import { batches } from './wire.ts'

export interface SendOptions extends EndpointOptions {
  /** Called after each batch that the server has acknowledged. */
  onProgress?: (stored: number, total: number) => void
}

/**
 * Stores events in a running Freshet, grouped by user, and gives their number.
 * Nothing is sent until the source has been read to its end.
 *
 * @example
 * await sendEvents(events, { url: 'http://localhost:8787', apiKey })
 */
export async function sendEvents(
  events: Iterable<FeedEvent> | AsyncIterable<FeedEvent>,
  options: SendOptions,
): Promise<number> {
  const endpoint = new EventsEndpoint(options)
  using spool = new Spool()
  for await (const event of events) spool.add(event)
  return await sendInOrder(spool.events(), endpoint, (stored) => options.onProgress?.(stored, spool.size))
}

/** Takes an event that the deployment refused, as JSON text, with the reason. */
export type OnRefused = (event: string, reason: string) => void

/**
 * Sends one batch at a time, because events without `at` are ordered by their arrival. With `onRefused`, it
 * goes on without the events that the deployment refuses, such as those past one user's limit.
 */
export async function sendInOrder(
  events: Iterable<FeedEvent>,
  endpoint: EventsEndpoint,
  onStored: (stored: number) => void,
  onRefused?: OnRefused,
): Promise<number> {
  let stored = 0
  for (const batch of batches(events)) {
    stored += await storeBatch(batch, endpoint, onRefused)
    onStored(stored)
  }
  return stored
}

async function storeBatch(
  batch: readonly string[],
  endpoint: EventsEndpoint,
  onRefused?: OnRefused,
): Promise<number> {
  try {
    await endpoint.store(batch)
    return batch.length
  } catch (error) {
    if (!onRefused || !(error instanceof RefusedEventsError)) throw error
    const reasons = new Map(error.issues.map(({ index, field, message }) => [index, `${field}: ${message}`]))
    const rest = batch.filter((_, index) => !reasons.has(index))
    if (rest.length === batch.length) throw error
    for (const [index, reason] of reasons) onRefused(batch[index] ?? '', reason)
    return storeBatch(rest, endpoint, onRefused)
  }
}
