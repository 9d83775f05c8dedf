// npm run bench:soak. Reads and writes for some minutes, and fails if memory or a viewer's state keeps growing.
import assert from 'node:assert/strict'
import { mkdtempDisposableSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { bundleWorker } from '../../test/workerd/harness/server.ts'
import { call, range, sendAll } from './client.ts'
import { postId } from './load.ts'
import { megabytes } from './memory.ts'
import { readersOf, readPage } from './pages.ts'
import { inspect, prepareLoad, startRuntime } from './runtime.ts'

const ROUNDS = 8
const SCROLLS_PER_ROUND = 400
/** The bounds on a viewer's state are reached within this many rounds. */
const FILLING_ROUNDS = 3
/** Small, so that the hot windows are full and must drop a post for each new one. */
const SETTINGS = { FRESHET_HOT_MB: '4' }

const STATE = `SELECT (SELECT count(*) FROM scroll_state) AS scrollRows,
  (SELECT count(*) FROM scroll_state WHERE expires_at < unixepoch() * 1000) AS expiredRows,
  (SELECT count(*) FROM seen_filters) AS seenFilters`

using folder = mkdtempDisposableSync(join(tmpdir(), 'freshet-soak-'))
const worker = await bundleWorker('bench/feeds/meter-worker.ts', join(folder.path, 'build'))
const state = join(folder.path, 'state')
const { load } = await prepareLoad(worker, state, { posts: 100_000, viewers: 4 }, SETTINGS)
await using runtime = await startRuntime(worker, state, SETTINGS)
using inspector = await inspect(runtime)
const { url } = runtime
const readers = await readersOf(load)
const queryViewer = async (query) =>
  (await call(`${url}/viewer`, { body: { id: readers[0].id, query } })).json

async function scroll(number) {
  const reader = readers[number % readers.length]
  const first = load.size + number * 10
  await sendAll(url, [
    ...load.postEvents(first, first + 10),
    { type: 'post.delete', id: postId(first - 5) },
    { type: 'action', action: 'like', user_id: reader.id, post_id: postId(first) },
    { type: 'seen', user_id: reader.id, post_ids: range(100).map((n) => `elsewhere-${number}-${n}`) },
  ])
  const page = await readPage(url, load, { ...reader, seen: new Set(), liked: new Set() }, 'for-you')
  await call(`${url}/v1/feeds/for-you?cursor=${page.json.cursor}`, reader)
  await readPage(url, load, reader, 'following')
}

const rounds = []
for (const round of range(ROUNDS)) {
  // A day passes for one viewer's oldest scrolls.
  await queryViewer(
    'UPDATE scroll_state SET expires_at = 1 WHERE id IN (SELECT id FROM scroll_state LIMIT 100)',
  )
  for (const number of range(SCROLLS_PER_ROUND)) await scroll(round * SCROLLS_PER_ROUND + number)
  const { total } = await megabytes(runtime, inspector)
  rounds.push({ megabytes: Number(total.toFixed(1)), ...(await queryViewer(STATE))[0] })
  console.error(`Round ${round + 1} of ${ROUNDS}`)
}
console.table(rounds)

const [filled, last] = [rounds[FILLING_ROUNDS - 1], rounds.at(-1)]
console.log(
  `Memory at the end, over that after round ${FILLING_ROUNDS}: ${(last.megabytes / filled.megabytes).toFixed(3)}`,
)
assert(last.megabytes < filled.megabytes * 1.05, 'memory grew')
assert(last.scrollRows <= 340 && last.expiredRows === 0 && last.seenFilters <= 5, "a viewer's state grew")
