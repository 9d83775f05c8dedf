import { type Context, Hono } from 'hono'
import { bearerAuth } from 'hono/bearer-auth'
import { bodyLimit } from 'hono/body-limit'
import { HTTPException } from 'hono/http-exception'
import { z } from 'zod'
import { messageOf } from '../../common/errors.ts'
import type { Feeds } from '../../common/model/inputs.ts'
import {
  describeTensor,
  readTensors,
  splitMessage,
  tensorSchema,
  writeMessage,
} from '../../common/model/ranker/protocol.ts'
import {
  RANKER_NAME,
  RANKER_OUTPUT,
  type RankerModel,
  type Signature,
} from '../../common/model/ranker/ranker.ts'
import type { Session } from '../../common/model/runtime.ts'

const MAX_BODY = 64 * 2 ** 20
const MODEL_PATHS = ['/v2/models/:name/versions/:version', '/v2/models/:name']

const requestSchema = z.object({
  id: z.string().optional(),
  parameters: z.object({ binary_data_output: z.boolean().optional() }).optional(),
  inputs: z.array(tensorSchema),
  outputs: z
    .array(
      z.object({
        name: z.literal(RANKER_OUTPUT),
        parameters: z.object({ binary_data: z.boolean().optional() }).optional(),
      }),
    )
    .optional(),
})

/**
 * Serves one ranker over HTTP with the KServe v2 protocol. If a token is given, all but the health routes
 * require it.
 */
export function rankerApp(ranker: RankerModel, session: Session, token: string | undefined): Hono {
  const { version } = ranker.spec
  const signature = ranker.signature()
  const app = new Hono()

  app.get('/v2/health/live', (c) => c.json({ live: true }))
  app.get('/v2/health/ready', (c) => c.json({ ready: true }))
  if (token) app.use(bearerAuth({ token }))
  app.get('/v2', (c) => c.json({ name: 'freshet', version, extensions: ['binary_tensor_data'] }))

  const model = new Hono()
  model.get('/', (c) => c.json(metadataOf(signature, checkedVersion(c, version))))
  model.get('/ready', (c) => c.json({ name: RANKER_NAME, version: checkedVersion(c, version), ready: true }))
  model.post('/infer', bodyLimit({ maxSize: MAX_BODY }), (c) =>
    infer(c, session, signature, checkedVersion(c, version)),
  )
  for (const path of MODEL_PATHS) app.route(path, model)

  app.notFound((c) => c.json({ error: `There is no route ${c.req.method} ${c.req.path}` }, 404))
  app.onError((error, c) => {
    if (!(error instanceof HTTPException)) return c.json({ error: messageOf(error) }, 400)
    const plain = error.status === 413 ? 'The body is too large' : 'The bearer token is missing or wrong'
    return c.json({ error: error.message || plain }, error.status)
  })
  return app
}

/** Returns the version, or throws a 404 if the request names another model or version. */
function checkedVersion(c: Context, version: string): string {
  if (c.req.param('name') === RANKER_NAME && (c.req.param('version') ?? version) === version) return version
  throw new HTTPException(404, {
    message: `This server has only version ${version} of the model "${RANKER_NAME}"`,
  })
}

function metadataOf({ inputs, outputs }: Signature, version: string): object {
  const list = (tensors: Feeds): object[] =>
    Object.entries(tensors).map(([name, tensor]) => describeTensor(name, tensor))
  return {
    name: RANKER_NAME,
    versions: [version],
    platform: 'onnxruntime_onnx',
    inputs: list(inputs),
    outputs: list(outputs),
  }
}

async function infer(c: Context, session: Session, signature: Signature, version: string): Promise<Response> {
  const [request, bytes] = splitMessage(await c.req.arrayBuffer(), c.req.raw.headers, requestSchema)
  const feeds = readTensors(request.inputs, bytes)
  checkInputs(feeds, signature.inputs)
  const data = (await session(feeds))[RANKER_OUTPUT]
  const shape = signature.outputs[RANKER_OUTPUT]?.shape
  if (!data || !shape) throw new HTTPException(500, { message: `The model gave no ${RANKER_OUTPUT}` })
  const binary =
    request.outputs?.[0]?.parameters?.binary_data ?? request.parameters?.binary_data_output ?? false
  const fields = { model_name: RANKER_NAME, model_version: version, id: request.id }
  const { body, headers } = writeMessage(fields, 'outputs', { [RANKER_OUTPUT]: { data, shape } }, binary)
  return c.body(body, 200, headers)
}

function checkInputs(given: Feeds, wanted: Feeds): void {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(wanted, name))
  if (unknown !== undefined) throw new Error(`The model has no input ${unknown}`)
  for (const [name, tensor] of Object.entries(wanted)) {
    const actual = given[name]
    const hasSameType = actual?.data.constructor === tensor.data.constructor
    if (hasSameType && `${actual.shape}` === `${tensor.shape}`) continue
    throw new Error(`The input ${name} must be ${describeTensor(name, tensor).datatype} [${tensor.shape}]`)
  }
}
