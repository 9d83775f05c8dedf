// How many object calls a request makes one after the other. On Cloudflare each such round crosses a network.
import { setTimeout as sleep } from 'node:timers/promises'
import { call, median, range } from './client.ts'
import { moveWorld, readersOf, readPage } from './pages.ts'

const SAMPLES = 9
/** Several times a page's own time, so that the whole number of delays in a request is its number of rounds. */
const DELAY_MS = 400

/** The median rounds of each kind of request, on the metered Worker. */
export async function countRounds({ url }, load) {
  const readers = (await readersOf(load)).slice(-SAMPLES)
  const rounds = { like: [], first: [], next: [], following: [] }
  async function counted(kind, request) {
    const answer = await request()
    rounds[kind].push(Math.floor(answer.ms / DELAY_MS))
    return answer
  }
  await call(`${url}/delay`, { body: { ms: DELAY_MS } })
  for (const n of range(SAMPLES)) {
    const reader = readers[n]
    await counted('like', () => moveWorld(url, load, reader))
    const first = await counted('first', () => readPage(url, load, reader, 'for-you'))
    // A page's record is saved after its response, and here that call is delayed too.
    await sleep(DELAY_MS)
    await counted('next', () => readPage(url, load, reader, 'for-you', first))
    await counted('following', () => readPage(url, load, reader, 'following'))
  }
  await call(`${url}/delay`, { body: { ms: 0 } })
  return Object.fromEntries(Object.entries(rounds).map(([kind, counts]) => [kind, median(counts)]))
}
