import { expect } from 'vitest'
import { eventSchema } from '../../../src/common/events/schema.ts'
import { Spool } from '../../../src/node/import/spool.ts'
import { batches, requestBody } from '../../../src/node/import/wire.ts'
import { call } from './api.ts'

/** Sends exported events in the order and the batches of `freshet import`. */
export async function importEvents(events) {
  using spool = new Spool()
  for (const event of events) spool.add(eventSchema.parse(event))
  for (const batch of batches(spool.events())) {
    const { status, text } = await call('/v1/events', { body: requestBody(batch) })
    expect(status, text).toBe(200)
  }
}

/** An export's events in an order that does not depend on the number of shards. */
export const sortedLines = (events) => events.map((event) => JSON.stringify(event)).sort()
