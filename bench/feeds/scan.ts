import assert from 'node:assert/strict'
import { create, toBinary } from '@bufbuild/protobuf'
import { AttributeProto_AttributeType, ModelProtoSchema, TensorProto_DataType as Type } from 'onnx-buf'
import { gaussian, seededRandom } from '../../src/common/random.ts'
import { bundleWorker, startWorkerd } from '../../test/workerd/harness/server.ts'
import { call, median, range } from './client.ts'

const [POSTS, DIMENSIONS, TOP, QUERIES] = [100_000, 64, 200, 50]

/** The same numbers in other places and with other signs. All are equally long, so dot products and cosines agree. */
function vectorsOfOneLength(count, random) {
  const values = range(DIMENSIONS).map(() => Math.round(Math.max(-127, Math.min(127, gaussian(random) * 45))))
  return range(count).map(() => {
    const shift = Math.floor(random() * DIMENSIONS)
    return values.map((_, index) => values[(index + shift) % DIMENSIONS] * (random() < 0.5 ? -1 : 1))
  })
}

/** The vectors are a constant and the query is unsigned, which is the runtime's fastest case. */
function graphOf(vectors) {
  const transposed = Int8Array.from(
    { length: DIMENSIONS * POSTS },
    (_, at) => vectors[at % POSTS][Math.floor(at / POSTS)],
  )
  const cast = (from, to, type) => ({
    opType: 'Cast',
    input: [from],
    output: [to],
    attribute: [{ name: 'to', type: AttributeProto_AttributeType.INT, i: BigInt(type) }],
  })
  const tensor = (name, elemType) => ({ name, type: { value: { case: 'tensorType', value: { elemType } } } })
  const graph = {
    name: 'scan',
    input: [tensor('query', Type.INT32)],
    output: [tensor('slots', Type.FLOAT)],
    initializer: [
      {
        name: 'vectors',
        dataType: Type.INT8,
        dims: [BigInt(DIMENSIONS), BigInt(POSTS)],
        rawData: new Uint8Array(transposed.buffer),
      },
      { name: 'offset', dataType: Type.INT32, int32Data: [128] },
      { name: 'zero', dataType: Type.UINT8, int32Data: [128] },
      { name: 'top', dataType: Type.INT64, dims: [1n], int64Data: [BigInt(TOP)] },
    ],
    node: [
      { opType: 'Add', input: ['query', 'offset'], output: ['shifted'] },
      cast('shifted', 'unsigned', Type.UINT8),
      { opType: 'MatMulInteger', input: ['unsigned', 'vectors', 'zero'], output: ['products'] },
      { opType: 'TopK', input: ['products', 'top'], output: ['best', 'indexes'] },
      cast('indexes', 'slots', Type.FLOAT),
    ],
  }
  return toBinary(
    ModelProtoSchema,
    create(ModelProtoSchema, { irVersion: 8n, opsetImport: [{ version: 18n }], graph }),
  )
}

/** Milliseconds per exact top 200 of 100,000 vectors of 64 dimensions. */
export async function timeScan(folder) {
  const { miniflare, url } = await startWorkerd(await bundleWorker('bench/feeds/scan-worker.ts', folder))
  try {
    const random = seededRandom(1)
    const vectors = vectorsOfOneLength(POSTS, random)
    await fetch(`${url}/vectors`, { method: 'POST', body: Int8Array.from(vectors.flat()) })
    await fetch(`${url}/graph`, { method: 'POST', body: graphOf(vectors) })
    const times = { kernel: [], onnx: [] }
    for (const _ of range(21)) {
      const body = vectorsOfOneLength(QUERIES, random)
      const [kernel, onnx] = [await call(`${url}/kernel`, { body }), await call(`${url}/onnx`, { body })]
      assert.deepEqual(kernel.json, onnx.json)
      times.kernel.push(kernel.ms / QUERIES)
      times.onnx.push(onnx.ms / QUERIES)
    }
    return { kernel: median(times.kernel), onnx: median(times.onnx) }
  } finally {
    await miniflare.dispose()
  }
}
