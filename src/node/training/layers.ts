import { add, asRows, divide, erf, matmul, multiply, sigmoid, sqrt, square } from './graph/arithmetic.ts'
import { gather, reshape, sum } from './graph/shaping.ts'
import { parameter, sizeOf, type Tensor } from './graph/tensor.ts'

const RMS_EPSILON = 1e-5
const LENGTH_EPSILON = 1e-12

/** [..., n] → [..., width], without bias. At `gain` 1, the output starts about as large as the input. */
export function linear(name: string, x: Tensor, width: number, gain = 1): Tensor {
  return matmul(x, weightMatrix(name, sizeOf(x, -1), width, gain))
}

export function weightMatrix(name: string, inputs: number, width: number, gain = 1): Tensor {
  return parameter(name, [inputs, width], { deviation: gain / Math.sqrt(inputs) })
}

/** Like `linear`, with a bias. */
export function linearWithBias(name: string, x: Tensor, width: number, gain = 1): Tensor {
  return add(linear(name, x, width, gain), parameter(`${name}.bias`, [width]))
}

/** [count, width]: weighted sums of table rows. `rows` and `weights` are [count, slots]. */
export function embedBag(table: Tensor, rows: Tensor, weights: Tensor): Tensor {
  const found = gather(table, rows) // [count, slots, width]
  if (sizeOf(rows, 1) === 1) return multiply(asRows(found), weights)
  return asRows(matmul(reshape(weights, [sizeOf(rows, 0), 1, sizeOf(rows, 1)]), found))
}

export function rmsNorm(name: string, x: Tensor, initialScale = 1): Tensor {
  const width = sizeOf(x, -1)
  const meanSquare = multiply(sum(square(x), [-1]), 1 / width) // [..., 1]
  const unit = multiply(x, divide(1, sqrt(add(meanSquare, RMS_EPSILON))))
  return multiply(unit, parameter(name, [width], { mean: initialScale }))
}

export function l2Normalize(x: Tensor): Tensor {
  return multiply(x, divide(1, sqrt(add(sum(square(x), [-1]), LENGTH_EPSILON))))
}

export function silu(x: Tensor): Tensor {
  return multiply(x, sigmoid(x))
}

export function gelu(x: Tensor): Tensor {
  return multiply(multiply(x, 0.5), add(erf(multiply(x, Math.SQRT1_2)), 1))
}
