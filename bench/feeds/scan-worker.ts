// Two ways to the exact top 200, side by side in workerd.

import kernel from '../../src/common/model/scan.wasm'
import { VectorIndex } from '../../src/common/model/vector-index.ts'
import { loadSession } from '../../src/edge/model/edge-towers.ts'

// The bundle is built with the project's own configuration, which names these.
export { PostShard, Viewer } from '../../src/worker.ts'

const [DIMENSIONS, TOP] = [64, 200]
const index = new VectorIndex(kernel, DIMENSIONS)
let session = async () => ({})

const WAYS = {
  kernel: (query) => index.nearest(new Int8Array(query), TOP, () => true).map(({ slot }) => slot),
  onnx: async (query) => [
    ...(await session({ query: { data: new Int32Array(query), shape: [1, DIMENSIONS] } })).slots,
  ],
}

export default {
  async fetch(request) {
    const way = new URL(request.url).pathname.slice(1)
    if (way in WAYS) {
      const found = []
      for (const query of await request.json()) found.push(await WAYS[way](query))
      return Response.json(found[0])
    }
    const bytes = new Int8Array(await request.arrayBuffer())
    if (way === 'graph') session = await loadSession(new Uint8Array(bytes.buffer))
    else
      for (let at = 0; at < bytes.length; at += DIMENSIONS)
        index.set(at / DIMENSIONS, bytes.subarray(at, at + DIMENSIONS))
    return Response.json({})
  },
}
