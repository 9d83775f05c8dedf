// npm run bench:sizes. Time and allocated memory of a request at ten times the usual size, over the usual.
import { mkdtempDisposableSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { bundleWorker } from '../../test/workerd/harness/server.ts'
import { call, median, range, sendAll } from './client.ts'
import { authorId } from './load.ts'
import { inspect, prepareLoad, startRuntime } from './runtime.ts'

const SAMPLES = 15

using folder = mkdtempDisposableSync(join(tmpdir(), 'freshet-sizes-'))
const worker = await bundleWorker('src/worker.ts', join(folder.path, 'build'))
const state = join(folder.path, 'state')
const { load } = await prepareLoad(worker, state, { posts: 20_000, viewers: 0 })
await using runtime = await startRuntime(worker, state)
using inspector = await inspect(runtime)
const { url } = runtime

const nested = (depth) => (depth === 0 ? 1 : { inner: nested(depth - 1) })
const words = (bytes) =>
  range(bytes / 50)
    .map((n) => load.post(n).text)
    .join(' ')
    .slice(0, bytes)
const readAs =
  (viewer, feed, body = {}) =>
  () =>
    call(`${url}/v1/feeds/${feed}`, { body: { viewer, ...body } })

/** Stores some posts, and reads them in a follower's feed. They are old, so that no other case meets them. */
async function writeAndRead(count, fields) {
  const [author_id, viewer] = [crypto.randomUUID(), crypto.randomUUID()]
  await sendAll(url, [{ type: 'follow', user_id: viewer, target_id: author_id }])
  const post = { type: 'post', author_id, text: 'Hello', created_at: '2020-01-01', ...fields }
  return async () => {
    await sendAll(
      url,
      range(count).map(() => ({ ...post, id: crypto.randomUUID() })),
    )
    await readAs(viewer, 'following')()
  }
}

async function readWith(count, eventOf) {
  const user_id = crypto.randomUUID()
  await sendAll(
    url,
    range(count).map((n) => ({ user_id, ...eventOf(n) })),
  )
  return readAs(user_id, 'for-you')
}

function previewOf(count) {
  const streams = range(count).map((n) => ({ _type: 'ListStream', items: [{ id: n }] }))
  const template = JSON.stringify({ _type: 'ConcatenatedStream', streams })
  return () => call(`${url}/v1/preview`, { body: { template } })
}

/** What varies, its usual size, and a function that prepares a request of a size. */
const CASES = [
  ['events in a body', 100, (size) => writeAndRead(size)],
  ['bytes of text', 2000, (size) => writeAndRead(20, { text: words(size) })],
  ['bytes of data', 2000, (size) => writeAndRead(20, { data: words(size).split(' ') })],
  ['levels of data', 3, (size) => writeAndRead(20, { data: nested(size) })],
  ['follows', 1000, (size) => readWith(size, (n) => ({ type: 'follow', target_id: authorId(n) }))],
  ['keywords', 200, (size) => readWith(size, (n) => ({ type: 'mute_keyword', keyword: `spoiler ${n}` }))],
  [
    'bytes of Bloom filter',
    6000,
    (size) =>
      readAs('reader', 'for-you', {
        bloom_filters: [{ bits: Buffer.alloc(size).toString('base64'), hashes: 7 }],
      }),
  ],
  ['components in a template', 50, previewOf],
]

const bytesIn = ({ selfSize, children }) => children.reduce((sum, child) => sum + bytesIn(child), selfSize)

async function measure(request) {
  const times = []
  for (const _ of range(2 * SAMPLES)) {
    const start = performance.now()
    await request()
    times.push(performance.now() - start)
  }
  const withGarbage = { includeObjectsCollectedByMajorGC: true, includeObjectsCollectedByMinorGC: true }
  await inspector.send('HeapProfiler.startSampling', { samplingInterval: 8192, ...withGarbage })
  for (const _ of range(SAMPLES)) await request()
  const { profile } = await inspector.send('HeapProfiler.stopSampling')
  return { ms: median(times.slice(SAMPLES)), bytes: bytesIn(profile.head) }
}

const rows = {}
for (const [name, size, prepare] of CASES) {
  const usual = await measure(await prepare(size))
  const tenfold = await measure(await prepare(size * 10))
  const ratio = (key) => Number((tenfold[key] / usual[key]).toFixed(1))
  rows[name] = { usual: size, time: ratio('ms'), memory: ratio('bytes') }
}
console.table(rows)
