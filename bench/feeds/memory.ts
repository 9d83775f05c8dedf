import assert from 'node:assert/strict'
import { call } from './client.ts'
import { readersOf, readPage } from './pages.ts'
import { inspect } from './runtime.ts'
import { meter } from './usage.ts'

/** V8's heap and array buffers after a collection, and all WebAssembly memory, on the metered Worker. */
export async function megabytes(runtime, inspector) {
  // A snapshot is the one way to make workerd collect.
  await inspector.send('HeapProfiler.takeHeapSnapshot')
  const { wasmBytes } = await meter(runtime)
  const { usedSize, backingStorageSize, embedderHeapUsedSize } = await inspector.send('Runtime.getHeapUsage')
  return {
    total: (usedSize + backingStorageSize + embedderHeapUsedSize + wasmBytes) / 1e6,
    wasm: wasmBytes / 1e6,
  }
}

export async function measureMemory(runtime, load) {
  const { url } = runtime
  using inspector = await inspect(runtime)
  const readers = (await readersOf(load)).slice(0, 20)
  await readPage(url, load, readers[0], 'following')
  const afterFollowingAlone = await megabytes(runtime, inspector)
  for (const reader of readers) await readPage(url, load, reader, 'for-you')
  const { shards } = (await call(`${url}/v1/status`)).json
  assert(
    shards.every((shard) => shard.hot_posts < shard.posts),
    'every window must be full',
  )
  return {
    afterFollowingAlone,
    withModel: await megabytes(runtime, inspector),
    hotPostsPerShard: shards[0].hot_posts,
  }
}
