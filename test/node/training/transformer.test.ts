import { expect, it } from 'vitest'
import { gaussian, seededRandom } from '../../../src/common/random.ts'
import { toOnnx } from '../../../src/node/training/graph/onnx.ts'
import { elementCount, input, topologicalOrder } from '../../../src/node/training/graph/tensor.ts'
import { nodeRuntime } from '../../../src/node/training/node-runtime.ts'
import { CAUSAL, type Layout, transformer } from '../../../src/node/training/transformer.ts'

const WIDTH = 8
const SHAPE = [1, 4, WIDTH]
const SIZES = { layers: 2, heads: 4, keyHeads: 2, headWidth: 4, widening: 2 }

function noise(length: number, seed: number): Float32Array {
  const random = seededRandom(seed)
  return Float32Array.from({ length }, () => gaussian(random))
}

async function run(data: Float32Array, layout: Layout): Promise<Float32Array> {
  const output = transformer('block', input('tokens', SHAPE), SIZES, layout)
  const parameters = topologicalOrder([output]).filter((tensor) => tensor.kind === 'parameter')
  const weights = new Map(parameters.map(({ name, shape }, seed) => [name, noise(elementCount(shape), seed)]))
  const session = await nodeRuntime()(toOnnx({ output }, weights))
  return (await session({ tokens: { data, shape: SHAPE } })).output ?? expect.unreachable()
}

function distance(a: Float32Array, b: Float32Array): number {
  return Math.hypot(...a.map((value, index) => value - (b[index] ?? 0)))
}

const tokens = noise(elementCount(SHAPE), 100)

it('lets a token change later outputs and no earlier one', async () => {
  const before = await run(tokens, CAUSAL)
  const after = await run(tokens.with(2 * WIDTH, 5), CAUSAL)
  expect(after.slice(0, 2 * WIDTH)).toEqual(before.slice(0, 2 * WIDTH))
  expect(distance(after.slice(3 * WIDTH), before.slice(3 * WIDTH))).toBeGreaterThan(0.01)
})

it('depends on the distances between positions, and not on where they start', async () => {
  const plain = await run(tokens, CAUSAL)
  const shifted = await run(tokens, { ...CAUSAL, position: (token) => token + 7 })
  const stretched = await run(tokens, { ...CAUSAL, position: (token) => token * 2 })
  expect(distance(plain, shifted)).toBeLessThan(0.001)
  expect(distance(plain, stretched)).toBeGreaterThan(0.01)
})
