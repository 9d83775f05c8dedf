import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { parseExactJson } from '../../../src/common/events/json.ts'
import { LIMITS } from '../../../src/common/events/limits.ts'
import { eventSchema, type FeedEvent } from '../../../src/common/events/schema.ts'

export const API_KEY = 'key-for-tests'

export interface MockServer {
  url: string
  /** Those that it stored. */
  batches: FeedEvent[][]
  close: () => Promise<void>
}

type Fault = { status: number; body?: unknown } | 'hang up' | undefined

/** A loopback `POST /v1/events` that validates like the real one. `fault` can spoil the nth request. */
export async function mockServer(fault: (request: number) => Fault = () => undefined): Promise<MockServer> {
  const batches: FeedEvent[][] = []
  let requests = 0

  function store(body: string): Fault {
    const { events } = parseExactJson(body) as { events: unknown[] }
    if (events.length > LIMITS.events || Buffer.byteLength(body) > LIMITS.bodyBytes) return { status: 413 }
    batches.push(events.map((event) => eventSchema.parse(event)))
    return { status: 200, body: { accepted: events.length } }
  }

  const server = createServer(async (request, response) => {
    const body = await text(request)
    const isAllowed = request.url === '/v1/events' && request.headers.authorization === `Bearer ${API_KEY}`
    const answer = isAllowed ? (fault(requests++) ?? store(body)) : { status: 401 }
    if (typeof answer === 'object') response.writeHead(answer.status).end(JSON.stringify(answer.body))
    else response.destroy()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()))
  onTestFinished(close)
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, batches, close }
}
