import { expect, it, vi } from 'vitest'
import type { Feeds } from '../../../src/common/model/inputs.ts'
import { gaussian, seededRandom } from '../../../src/common/random.ts'
import * as math from '../../../src/node/training/graph/arithmetic.ts'
import { gradients } from '../../../src/node/training/graph/gradients.ts'
import { toOnnx } from '../../../src/node/training/graph/onnx.ts'
import { concat, gather, reshape, sum, transpose } from '../../../src/node/training/graph/shaping.ts'
import {
  elementCount,
  input,
  parameter,
  type Shape,
  type Tensor,
} from '../../../src/node/training/graph/tensor.ts'
import { gelu, l2Normalize, rmsNorm, silu } from '../../../src/node/training/layers.ts'
import { nodeRuntime } from '../../../src/node/training/node-runtime.ts'
import { CAUSAL, transformer } from '../../../src/node/training/transformer.ts'

vi.setConfig({ testTimeout: 60_000 })

/** Small against the curvature, and large against the rounding of float32. */
const NUDGE = 0.004
const SIZES = { layers: 1, heads: 4, keyHeads: 2, headWidth: 4, widening: 2 }

const a = parameter('a', [2, 3, 4])
const b = parameter('b', [3, 1])
const table = parameter('table', [4, 3])
const positive = math.add(math.square(b), 1)
const rows = input('rows', [2, 2], 'int32')

const CASES: Record<string, Tensor> = {
  add: math.add(a, b),
  subtract: math.subtract(b, a),
  multiply: math.multiply(a, b),
  divide: math.divide(a, positive),
  sqrt: math.sqrt(positive),
  exp: math.exp(b),
  tanh: math.tanh(a),
  sigmoid: math.sigmoid(a),
  softplus: math.softplus(a),
  erf: math.erf(a),
  softmax: math.softmax(a),
  logSoftmax: math.logSoftmax(a),
  'matmul by a matrix': math.matmul(a, table),
  'matmul of a matrix': math.matmul(table, a),
  'matmul in batches': math.matmul(a, parameter('c', [2, 4, 2])),
  reshape: reshape(a, [4, 6]),
  transpose: transpose(a, 0, 2),
  sum: sum(a, [0, -1]),
  concat: concat([b, transpose(table), b]),
  'gather with a repeated row': gather(table, rows),
  activations: math.add(silu(a), gelu(a)),
  norms: l2Normalize(rmsNorm('scale', a)),
  transformer: transformer('block', parameter('tokens', [2, 3, 8]), SIZES, CAUSAL),
}

function noise(shape: Shape, seed: number): Feeds[string] {
  const random = seededRandom(seed)
  return { data: Float32Array.from({ length: elementCount(shape) }, () => 0.7 * gaussian(random)), shape }
}

it.each(Object.entries(CASES))('differentiates %s as finite differences do', async (name, result) => {
  // Random weights on the result keep errors from cancelling in the sum.
  const loss = math.total(math.multiply(result, input('mix', result.shape)))
  const slopes = [...gradients(loss)]
  const outputs = Object.fromEntries(slopes.map(([weight, slope]) => [`d.${weight.name}`, slope]))
  const run = await nodeRuntime()(toOnnx({ loss, ...outputs }))
  const feeds: Feeds = Object.fromEntries(
    slopes.map(([one], index) => [one.name, noise(one.shape, index + 1)]),
  )
  feeds.mix = noise(result.shape, 0)
  if (name.startsWith('gather')) feeds.rows = { data: Int32Array.of(2, 0, 2, 3), shape: rows.shape }
  const exact = await run(feeds)

  const lossAt = async (key: string, index: number, change: number): Promise<number> => {
    const { data, shape } = feeds[key] ?? expect.unreachable()
    const nudged = { data: data.with(index, (data[index] ?? 0) + change), shape }
    return (await run({ ...feeds, [key]: nudged })).loss?.[0] ?? Number.NaN
  }
  expect(slopes).not.toHaveLength(0)
  for (const [{ name: key }] of slopes) {
    for (const [index, slope] of (exact[`d.${key}`] ?? expect.unreachable()).entries()) {
      const estimate = ((await lossAt(key, index, NUDGE)) - (await lossAt(key, index, -NUDGE))) / (2 * NUDGE)
      expect(Math.abs(estimate - slope), `${key}[${index}]`).toBeLessThan(0.002 + 0.01 * Math.abs(slope))
    }
  }
})

it('refuses shapes that do not fit while the graph is built', () => {
  expect(() => math.add(a, table)).toThrow('[2,3,4] does not fit [4,3]')
  expect(() => math.matmul(a, b)).toThrow('Cannot multiply')
  expect(() => reshape(a, [5])).toThrow('Cannot reshape')
  expect(() => gradients(a)).toThrow('must be a scalar')
})
