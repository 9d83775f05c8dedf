// What pages and events use of the platform, measured on the metered Worker.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { call, median, range, sendAll } from './client.ts'
import { authorId, postId } from './load.ts'
import { readersOf, readPage } from './pages.ts'

const SAMPLES = 50

/** US dollars per million, on Workers Paid beyond its allowances. An object is billed as 128 MB while it works. */
const PRICES = {
  requests: 0.3,
  cpuMs: 0.02,
  objectCalls: 0.15,
  objectMs: (12.5 * 0.128) / 1000,
  rowsRead: 0.001,
  rowsWritten: 1,
  kvReads: 0.5,
  kvWrites: 5,
}

export async function meter({ url }) {
  // Work that follows a response must be over before it is counted.
  await sleep(200)
  return (await call(`${url}/meter`)).json
}

async function each(runtime, units, work) {
  await meter(runtime)
  for (const n of range(SAMPLES)) await work(n)
  const { wasmBytes, primaryCalls, ...used } = await meter(runtime)
  return Object.fromEntries(Object.entries(used).map(([name, total]) => [name, total / SAMPLES / units]))
}

/** All of a request's wall time is priced as CPU, and each row of scroll state as deleted later too. */
function priced(used, ms) {
  const billed = { ...used, requests: 1, cpuMs: ms, rowsWritten: (used.rowsWritten ?? 0) * 2 }
  const dollarsPerMillion = Object.entries(PRICES).reduce(
    (sum, [name, price]) => sum + price * (billed[name] ?? 0),
    0,
  )
  return { ...used, dollarsPerMillion }
}

export async function measureUsage(runtime, load, p50) {
  const { url } = runtime
  const readers = await readersOf(load)
  const read = (n, feed, previous) => readPage(url, load, readers[n % readers.length], feed, previous)
  for (const n of range(SAMPLES)) await read(n, 'following')
  const firsts = []
  const signedOut = []
  const readSignedOut = (cursor = '') => call(`${url}/v1/feeds/for-you?cursor=${cursor}`)
  const event = (make) => (n) => sendAll(url, [make(n)])
  const like = (n) => ({
    type: 'action',
    action: 'like',
    user_id: `viewer-${n}`,
    post_id: postId(Math.floor(Math.random() * 1000)),
    // This is too long ago to be learned from. Learning has a budget of its own, whatever the number of likes.
    at: Date.now() - 3_600_000,
  })
  const fresh = load.size + (Date.now() % 1e9) * 10
  return {
    firstPage: priced(await each(runtime, 1, async (n) => firsts.push(await read(n, 'for-you'))), p50.first),
    nextPage: priced(await each(runtime, 1, (n) => read(n, 'for-you', firsts[n])), p50.next),
    followingPage: priced(await each(runtime, 1, (n) => read(n, 'following')), p50.following),
    signedOutFirstPage: priced(
      await each(runtime, 1, async () => signedOut.push(await readSignedOut())),
      p50.first,
    ),
    signedOutNextPage: priced(
      await each(runtime, 1, (n) => readSignedOut(signedOut[n].json.cursor)),
      p50.next,
    ),
    post: await each(
      runtime,
      1,
      event((n) => ({
        ...load.post(fresh + n),
        reply_to: null,
        repost_of: null,
        quote_of: null,
        created_at: '2020-01-01',
      })),
    ),
    like: await each(runtime, 1, event(like)),
    likeFromPhone: await each(runtime, 1, (n) =>
      call(`${url}/v1/events`, { credential: readers[n].credential, body: { events: [like(n)] } }),
    ),
    follow: await each(
      runtime,
      1,
      event((n) => ({ type: 'follow', user_id: `viewer-${n}`, target_id: `newcomer-${n}` })),
    ),
    seen: await each(
      runtime,
      1,
      event((n) => ({ type: 'seen', user_id: `viewer-${n}`, post_ids: range(20).map(postId) })),
    ),
  }
}

/** Calls per second that reach the primaries, as the readers multiply. */
export async function measureReplicas(runtime, load) {
  const readers = await readersOf(load)
  const read = (n) => readPage(runtime.url, load, readers[n % readers.length], 'following')
  for (let warm = 0; warm < 200 && (warm < 3 || (await meter(runtime)).primaryCalls > 4); warm++)
    await read(warm)
  const SECONDS = 4
  const rates = []
  for (const pause of [100, 20, 0]) {
    await meter(runtime)
    let pages = 0
    for (const end = performance.now() + SECONDS * 1000; performance.now() < end; await sleep(pause))
      await read(pages++)
    rates.push({
      pagesPerSecond: pages / SECONDS,
      primaryCallsPerSecond: (await meter(runtime)).primaryCalls / SECONDS,
    })
  }
  return rates
}

/** A post with 100,000 likes, against one with none. Milliseconds. */
export async function measureViralPost({ url }) {
  const LIKES = 100_000
  const [viral, quiet] = ['viral', 'quiet']
  await sendAll(
    url,
    [viral, quiet].map((id) => ({ type: 'post', id, author_id: authorId(-1), created_at: '2020-01-01' })),
  )
  const start = performance.now()
  for (let from = 0; from < LIKES; from += 1000)
    await call(`${url}/likes`, { body: { post_id: viral, from, to: from + 1000 } })
  const likesPerSecond = LIKES / ((performance.now() - start) / 1000)
  assert((await call(`${url}/v1/posts/${viral}`)).json.counts.like >= LIKES)

  const times = { [viral]: [], [quiet]: [] }
  for (const n of range(SAMPLES)) {
    for (const post_id of [viral, quiet]) {
      const events = [{ type: 'action', action: 'like', user_id: `admirer-${n % 5}`, post_id }]
      times[post_id].push((await call(`${url}/v1/events`, { body: { events } })).ms)
    }
  }
  await sendAll(
    url,
    [viral, quiet].map((id) => ({ type: 'post.delete', id })),
  )
  return { likesPerSecond, likeOverQuietPost: median(times[viral]) / median(times[quiet]) }
}
