import { afterAll, expect, it } from 'vitest'
import { RankerClient } from '../../../src/common/model/ranker/client.ts'
import { rankerIn } from '../../../src/common/model/ranker/ranker.ts'
import { startRanker } from '../../../src/node/ranker-server/server.ts'
import { readModel } from '../../../src/node/training/model-folder.ts'

const TOKEN = 'test-ranker-token'
const model = await readModel('models/demo')
const { spec } = rankerIn(model).ranker
const server = await startRanker(model, { token: TOKEN })
afterAll(() => server.close())

function call(path: string, body?: BodyInit, headers: object = {}): Promise<Response> {
  const method = body === undefined ? 'GET' : 'POST'
  return fetch(server.url + path, { method, body, headers: { authorization: `Bearer ${TOKEN}`, ...headers } })
}

const metadata = await (await call('/v2/models/ranker')).json()

/** Built from the metadata alone, as any client of the protocol would. */
const inputs = metadata.inputs.map((tensor) => {
  const length = tensor.shape.reduce((a, b) => a * b)
  return {
    ...tensor,
    data: Array.from({ length }, (_, n) => (tensor.datatype === 'INT32' ? n % 5 : (n % 3) / 2)),
  }
})

const infer = (request: object): Promise<Response> => call('/v2/models/ranker/infer', JSON.stringify(request))

it('answers health without a token, and nothing else', async () => {
  const status = async (path: string): Promise<number> => (await fetch(server.url + path)).status
  expect(
    await Promise.all(['/v2/health/live', '/v2/health/ready', '/v2', '/v2/models/ranker'].map(status)),
  ).toEqual([200, 200, 401, 401])
  expect((await call('/v2/models/ranker/infer', '{}', { authorization: 'Bearer wrong' })).status).toBe(401)
})

it('describes its one model, and knows no other', async () => {
  expect(metadata).toMatchObject({
    versions: [spec.version],
    outputs: [{ name: 'predictions', datatype: 'FP32', shape: [1, spec.slots, 19] }],
  })
  expect((await call(`/v2/models/ranker/versions/${spec.version}/ready`)).status).toBe(200)
  expect((await call('/v2/models/ranker/versions/0/ready')).status).toBe(404)
  expect((await call('/v2/models/other')).status).toBe(404)
})

it('gives the same numbers for JSON and for binary tensors', async () => {
  const plain = await (await infer({ id: 'r1', inputs })).json()
  expect(plain).toMatchObject({ id: 'r1', model_name: 'ranker', model_version: spec.version })

  const tensors = inputs.map(({ datatype, data }) =>
    (datatype === 'INT32' ? Int32Array : Float32Array).from(data),
  )
  const header = JSON.stringify({
    parameters: { binary_data_output: true },
    inputs: metadata.inputs.map((tensor, n) => ({
      ...tensor,
      parameters: { binary_data_size: tensors[n].byteLength },
    })),
  })
  const response = await call('/v2/models/ranker/infer', new Blob([header, ...tensors]), {
    'Inference-Header-Content-Length': header.length,
  })
  const bytes = (await response.arrayBuffer()).slice(
    Number(response.headers.get('Inference-Header-Content-Length')),
  )
  expect([...new Float32Array(bytes)]).toEqual(plain.outputs[0].data)
})

it.each([
  ['a missing input', inputs.slice(1), 'must be FP32'],
  ['too few numbers', inputs.with(0, { ...inputs[0], data: [1] }), 'needs'],
  ['another shape', inputs.with(0, { ...inputs[0], shape: [inputs[0].data.length] }), 'must be FP32'],
  ['an unknown input', [...inputs, { ...inputs[0], name: 'extra' }], 'no input extra'],
  ['a row beyond the table', inputs.with(1, { ...inputs[1], data: [1e9, 0] }), 'out of data bounds'],
])('refuses %s', async (_, given, message) => {
  const response = await infer({ inputs: given })
  expect([response.status, (await response.json()).error]).toEqual([400, expect.stringContaining(message)])
})

it("tells a client whether it is ready for that client's version", async () => {
  const endpoint = { url: server.url, token: TOKEN, grace: 60_000 }
  expect(await new RankerClient(spec, endpoint).status()).toEqual({
    version: spec.version,
    ready: true,
    breaker: 'closed',
  })
  expect(await new RankerClient({ ...spec, version: '1' }, endpoint).status()).toMatchObject({
    ready: false,
    error: expect.stringContaining('404'),
  })
})
