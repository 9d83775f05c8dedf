// What the first readers of a new isolate wait for.
import { call, median, range } from './client.ts'
import { readersOf, readPage } from './pages.ts'
import { startRuntime } from './runtime.ts'

const SAMPLES = 5

/**
 * Milliseconds from launching workerd to its first answer, which is more than the start-up that Cloudflare
 * limits, and of its first ranking. A page of Following wakes the objects first, so that is not counted.
 */
export async function timeColdStart(worker, state, load) {
  const readers = await readersOf(load)
  const times = { startUp: [], firstRanking: [] }
  for (const n of range(SAMPLES)) {
    const start = performance.now()
    await using runtime = await startRuntime(worker, state)
    await call(`${runtime.url}/health`)
    times.startUp.push(performance.now() - start)
    await readPage(runtime.url, load, readers[n], 'following')
    times.firstRanking.push((await readPage(runtime.url, load, readers[n], 'for-you')).ms)
  }
  return { startup_ms: median(times.startUp), first_ranking_ms: median(times.firstRanking) }
}
