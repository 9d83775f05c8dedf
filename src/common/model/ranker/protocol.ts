// Inference messages of the KServe v2 protocol, with Triton's extension for binary tensors.
import { z } from 'zod'
import type { Feeds, TensorData } from '../inputs.ts'

/**
 * The HTTP header that gives the byte length of a message's JSON. Binary tensors follow the JSON,
 * little-endian and unpadded.
 */
export const HEADER_LENGTH = 'Inference-Header-Content-Length'

const ARRAYS = { FP32: Float32Array, INT32: Int32Array }
const CELL_BYTES = 4

export const tensorSchema = z.object({
  name: z.string(),
  shape: z.array(z.int().nonnegative()),
  datatype: z.enum(['FP32', 'INT32']),
  data: z.array(z.unknown()).optional(),
  parameters: z.object({ binary_data_size: z.int().nonnegative().optional() }).optional(),
})

type TensorDescription = z.output<typeof tensorSchema>

export interface Message {
  readonly body: Uint8Array<ArrayBuffer>
  readonly headers: Record<string, string>
}

export function describeTensor(name: string, { data, shape }: TensorData): TensorDescription {
  return { name, datatype: data instanceof Int32Array ? 'INT32' : 'FP32', shape: [...shape] }
}

export function writeMessage(
  fields: object,
  list: 'inputs' | 'outputs',
  tensors: Feeds,
  binary: boolean,
): Message {
  const described = Object.entries(tensors).map(([name, tensor]) => ({
    ...describeTensor(name, tensor),
    ...(binary ? { parameters: { binary_data_size: tensor.data.byteLength } } : { data: [...tensor.data] }),
  }))
  const json = new Uint8Array(new TextEncoder().encode(JSON.stringify({ ...fields, [list]: described })))
  if (!binary) return { body: json, headers: { 'Content-Type': 'application/json' } }

  const parts = [json, ...Object.values(tensors).map(({ data }) => data)]
  const body = new Uint8Array(parts.reduce((total, part) => total + part.byteLength, 0))
  let offset = 0
  for (const part of parts) {
    body.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), offset)
    offset += part.byteLength
  }
  return { body, headers: { 'Content-Type': 'application/octet-stream', [HEADER_LENGTH]: `${json.length}` } }
}

/** Returns a message's validated JSON, and the bytes after it. */
export function splitMessage<T>(body: ArrayBuffer, headers: Headers, schema: z.ZodType<T>): [T, ArrayBuffer] {
  const length = Number(headers.get(HEADER_LENGTH) ?? body.byteLength)
  if (!Number.isInteger(length) || length < 0 || length > body.byteLength) {
    throw new Error(`${HEADER_LENGTH} does not fit a body of ${body.byteLength} bytes`)
  }
  const parsed = schema.safeParse(JSON.parse(new TextDecoder().decode(body.slice(0, length))))
  if (!parsed.success) throw new Error(`The message is malformed:\n${z.prettifyError(parsed.error)}`)
  return [parsed.data, body.slice(length)]
}

export function readTensors(described: readonly TensorDescription[], bytes: ArrayBuffer): Feeds {
  let offset = 0
  const entries = described.map((tensor) => {
    const { name, shape, datatype, parameters } = tensor
    const cells = shape.reduce((total, size) => total * size, 1)
    const size = parameters?.binary_data_size
    if (size === undefined) return [name, { shape, data: fromJson(tensor, cells) }]
    const tensorBytes = bytes.slice(offset, offset + size)
    offset += size
    if (size !== cells * CELL_BYTES || tensorBytes.byteLength !== size)
      throw new Error(`${name} needs ${cells * CELL_BYTES} bytes`)
    return [name, { shape, data: new ARRAYS[datatype](tensorBytes) }]
  })
  if (offset !== bytes.byteLength) throw new Error('The message has bytes that belong to no tensor')
  return Object.fromEntries(entries)
}

function fromJson(
  { name, shape, datatype, data = [] }: TensorDescription,
  cells: number,
): TensorData['data'] {
  const numbers = data.flat(shape.length)
  if (numbers.length === cells && numbers.every((value) => typeof value === 'number'))
    return new ARRAYS[datatype](numbers)
  throw new Error(`${name} needs ${cells} numbers`)
}
