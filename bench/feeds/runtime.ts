import {
  closeSync,
  cpSync,
  existsSync,
  fsyncSync,
  globSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { workerOptions } from '../../test/workerd/harness/server.ts'
import { range, sendAll } from './client.ts'
import { Load } from './load.ts'
import { settled } from './stress.ts'

const DIRECT = { unsafeDirectSockets: [{ host: '127.0.0.1', port: 0 }] }

/** Freshet and the floor in one workerd, each on a socket of its own with no proxy in between. */
export async function startRuntime(worker, state, bindings = {}) {
  const [floor] = buildSync({
    entryPoints: [join(import.meta.dirname, 'floor.ts')],
    bundle: true,
    format: 'esm',
    external: ['cloudflare:workers'],
    write: false,
  }).outputFiles
  const own = workerOptions(worker, bindings)
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      cf: false,
      inspectorPort: 0,
      resourcePersistencePath: state,
      handleStructuredLogs: ({ level, message }) => level === 'error' && console.error(message),
      workers: [
        { ...own, ...DIRECT },
        {
          name: 'floor',
          modules: true,
          script: floor.text,
          compatibilityDate: own.compatibilityDate,
          durableObjects: { ROWS: { className: 'Rows', useSQLite: true } },
          ...DIRECT,
        },
      ],
    }),
  )
  const urlOf = async (name) => (await miniflare.unsafeGetDirectURL(name)).origin
  return {
    miniflare,
    url: await urlOf('freshet'),
    floorUrl: await urlOf('floor'),
    [Symbol.asyncDispose]: () => miniflare.dispose(),
  }
}

/** Measuring writes too, so it works on a copy and every run starts from the same data. */
export function copyOf(state) {
  const copy = `${state}-copy`
  rmSync(copy, { recursive: true, force: true })
  cpSync(state, copy, { recursive: true })
  // Or the first writes that are timed would wait for the whole copy to reach the disk.
  for (const path of globSync(join(copy, '**/*.sqlite*'))) {
    const file = openSync(path, 'r+')
    fsyncSync(file)
    closeSync(file)
  }
  return copy
}

/** A load stays fresh enough for For You for this long. */
const REUSABLE_FOR = 6 * 3_600_000

/** Stores a load through the HTTP API, unless `state` already holds it. */
export async function prepareLoad(worker, state, size, bindings) {
  const note = join(state, 'load.json')
  const stored = existsSync(note) ? JSON.parse(readFileSync(note, 'utf8')) : undefined
  if (stored?.viewers === size.viewers && Date.now() - stored.now < REUSABLE_FOR)
    return { load: new Load(stored), ...stored }

  rmSync(state, { recursive: true, force: true })
  mkdirSync(state, { recursive: true })
  const settings = { ...size, now: Date.now() }
  const load = new Load(settings)
  console.error(`Storing ${size.posts.toLocaleString('en-US')} posts and ${size.viewers} viewers...`)
  await using runtime = await startRuntime(worker, state, bindings)
  const start = performance.now()
  await sendAll(runtime.url, load.postEvents())
  const postsPerSecond = size.posts / ((performance.now() - start) / 1000)
  for (const n of range(size.viewers)) await sendAll(runtime.url, load.viewerEvents(load.viewer(n)))
  await settled(runtime.url)
  writeFileSync(note, JSON.stringify({ ...settings, postsPerSecond }))
  return { load, postsPerSecond }
}

/** A line to V8's inspector in the Worker's isolate. */
export async function inspect({ miniflare }) {
  const socket = new WebSocket(new URL('/core:user:freshet', await miniflare.getInspectorURL()))
  await new Promise((resolve, reject) => Object.assign(socket, { onopen: resolve, onerror: reject }))
  const waiting = []
  socket.onmessage = ({ data }) => {
    const { id, result } = JSON.parse(data)
    waiting[id - 1]?.(result)
  }
  const send = (method, params) =>
    new Promise((resolve) => socket.send(JSON.stringify({ id: waiting.push(resolve), method, params })))
  return { send, [Symbol.dispose]: () => socket.close() }
}
