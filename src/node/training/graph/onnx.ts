import { create, type MessageInitShape, toBinary } from '@bufbuild/protobuf'
import {
  type AttributeProtoSchema,
  AttributeProto_AttributeType as AttributeType,
  TensorProto_DataType as DataType,
  ModelProtoSchema,
  type NodeProtoSchema,
  type TensorProtoSchema,
  type ValueInfoProtoSchema,
} from 'onnx-buf'
import { quantizationStep, quantize } from '../../../common/model/vectors.ts'
import {
  type Attributes,
  type ConstantData,
  type Parameter,
  type Shape,
  type Tensor,
  topologicalOrder,
} from './tensor.ts'

/** Values of parameters, by name. */
export type Weights = ReadonlyMap<string, Float32Array>

interface Graph {
  readonly node: MessageInitShape<typeof NodeProtoSchema>[]
  readonly initializer: MessageInitShape<typeof TensorProtoSchema>[]
  readonly input: MessageInitShape<typeof ValueInfoProtoSchema>[]
  readonly output: MessageInitShape<typeof ValueInfoProtoSchema>[]
}

const IR_VERSION = 8n
const OPERATOR_SET = 18n

/**
 * Writes the graph that computes `outputs` as an ONNX file. Given `weights`, the file holds them, with
 * matrices in `bits`. Otherwise every parameter is an input, which is what training needs.
 */
export function toOnnx(
  outputs: Readonly<Record<string, Tensor>>,
  weights?: Weights,
  bits: 8 | 32 = 8,
): Uint8Array {
  const graph: Graph = { node: [], initializer: [], input: [], output: [] }
  const order = topologicalOrder(Object.values(outputs))
  const names = new Map(order.map((tensor, index) => [tensor, 'name' in tensor ? tensor.name : `t${index}`]))
  const nameOf = (tensor: Tensor): string => names.get(tensor) ?? ''

  for (const [tensor, name] of names) {
    if (tensor.kind === 'operation') {
      addNode(graph, tensor.operator, tensor.inputs.map(nameOf), name, tensor.attributes)
    } else if (tensor.kind === 'constant') addInitializer(graph, name, tensor.shape, tensor.data)
    else if (tensor.kind === 'parameter' && weights) addWeight(graph, tensor, weights, bits)
    else graph.input.push(describe(name, tensor))
  }
  for (const [name, tensor] of Object.entries(outputs)) {
    addNode(graph, 'Identity', [nameOf(tensor)], name)
    graph.output.push(describe(name, tensor))
  }
  const model = create(ModelProtoSchema, {
    irVersion: IR_VERSION,
    producerName: 'freshet',
    opsetImport: [{ version: OPERATOR_SET }],
    graph: { name: 'freshet', ...graph },
  })
  return toBinary(ModelProtoSchema, model)
}

/**
 * Stores a weight in the file. In 8 bits, each row of a matrix has its own scale. The runtime restores the
 * floats as it loads the file, so activations are never quantized and a post's vector does not depend on its
 * batch.
 */
function addWeight(graph: Graph, { name, shape }: Parameter, weights: Weights, bits: number): void {
  const values = weights.get(name)
  if (!values) throw new Error(`There are no weights for ${name}`)
  const [rows = 0, width] = shape
  if (width === undefined || bits === 32) {
    addInitializer(graph, name, shape, values)
    return
  }
  const quantized = new Int8Array(values.length)
  const steps = new Float32Array(rows)
  for (let row = 0; row < rows; row++) {
    const cells = values.subarray(row * width, (row + 1) * width)
    quantized.set(quantize(cells), row * width)
    steps[row] = quantizationStep(cells)
  }
  addInitializer(graph, `${name}.int8`, shape, quantized)
  addInitializer(graph, `${name}.steps`, [rows, 1], steps)
  addNode(graph, 'Cast', [`${name}.int8`], `${name}.float`, { to: DataType.FLOAT })
  addNode(graph, 'Mul', [`${name}.float`, `${name}.steps`], name)
}

function addNode(
  graph: Graph,
  opType: string,
  input: string[],
  name: string,
  attributes: Attributes = {},
): void {
  const attribute = Object.entries(attributes).map(([key, value]) => ({
    name: key,
    ...attributeValue(value),
  }))
  graph.node.push({ opType, input, output: [name], attribute })
}

function attributeValue(
  value: Attributes[string],
): Omit<MessageInitShape<typeof AttributeProtoSchema>, '$typeName'> {
  if (typeof value === 'number') return { type: AttributeType.INT, i: BigInt(value) }
  if (typeof value === 'string') return { type: AttributeType.STRING, s: new TextEncoder().encode(value) }
  return { type: AttributeType.INTS, ints: value.map(BigInt) }
}

function addInitializer(graph: Graph, name: string, shape: Shape, data: ConstantData | Int8Array): void {
  const rawData = new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice()
  graph.initializer.push({ name, dims: shape.map(BigInt), dataType: dataTypeOf(data), rawData })
}

function dataTypeOf(data: ConstantData | Int8Array): DataType {
  if (data instanceof Float32Array) return DataType.FLOAT
  return data instanceof Int8Array ? DataType.INT8 : DataType.INT64
}

function describe(name: string, tensor: Tensor): MessageInitShape<typeof ValueInfoProtoSchema> {
  const elemType = tensor.kind === 'input' && tensor.type === 'int32' ? DataType.INT32 : DataType.FLOAT
  const dim = tensor.shape.map((size) => ({ value: { case: 'dimValue' as const, value: BigInt(size) } }))
  return { name, type: { value: { case: 'tensorType', value: { elemType, shape: { dim } } } } }
}
