import { reshape, sum, sumTo, transpose } from './shaping.ts'
import {
  elementCount,
  type GradientRule,
  operation,
  type Shape,
  scalar,
  sizeOf,
  type Tensor,
} from './tensor.ts'

type Operand = Tensor | number
type BinaryGradientRule = (gradient: Tensor, result: Tensor) => readonly [Tensor, Tensor]

function broadcast(a: Shape, b: Shape): Shape {
  const rank = Math.max(a.length, b.length)
  return Array.from({ length: rank }, (_, axis) => {
    const left = a.at(axis - rank) ?? 1
    const right = b.at(axis - rank) ?? 1
    if (left !== right && left !== 1 && right !== 1) throw new RangeError(`[${a}] does not fit [${b}]`)
    return Math.max(left, right)
  })
}

function asTensor(operand: Operand): Tensor {
  return typeof operand === 'number' ? scalar(operand) : operand
}

/**
 * An element-wise operation. `slopes` returns gradients in the result's shape, which are summed back to each
 * input's.
 */
function binary(operator: string, a: Operand, b: Operand, slopes: BinaryGradientRule): Tensor {
  const left = asTensor(a)
  const right = asTensor(b)
  const rule: GradientRule = (gradient, result) => {
    const [ofLeft, ofRight] = slopes(gradient, result)
    return [sumTo(ofLeft, left.shape), sumTo(ofRight, right.shape)]
  }
  return operation(operator, [left, right], broadcast(left.shape, right.shape), { rule })
}

function unary(operator: string, x: Tensor, slope: (result: Tensor) => Tensor): Tensor {
  return operation(operator, [x], x.shape, {
    rule: (gradient, result) => [multiply(gradient, slope(result))],
  })
}

export function add(a: Operand, b: Operand): Tensor {
  return binary('Add', a, b, (gradient) => [gradient, gradient])
}

export function subtract(a: Operand, b: Operand): Tensor {
  return binary('Sub', a, b, (gradient) => [gradient, multiply(gradient, -1)])
}

export function multiply(a: Operand, b: Operand): Tensor {
  return binary('Mul', a, b, (gradient) => [multiply(gradient, b), multiply(gradient, a)])
}

export function divide(a: Operand, b: Operand): Tensor {
  return binary('Div', a, b, (gradient, result) => {
    const ofNumerator = divide(gradient, b)
    return [ofNumerator, multiply(multiply(ofNumerator, result), -1)]
  })
}

export function square(x: Tensor): Tensor {
  return multiply(x, x)
}

export function sqrt(x: Tensor): Tensor {
  return unary('Sqrt', x, (result) => divide(0.5, result))
}

export function exp(x: Tensor): Tensor {
  return unary('Exp', x, (result) => result)
}

export function tanh(x: Tensor): Tensor {
  return unary('Tanh', x, (result) => subtract(1, square(result)))
}

export function sigmoid(x: Tensor): Tensor {
  return unary('Sigmoid', x, (result) => multiply(result, subtract(1, result)))
}

export function softplus(x: Tensor): Tensor {
  return unary('Softplus', x, () => sigmoid(x))
}

export function erf(x: Tensor): Tensor {
  return unary('Erf', x, () => multiply(exp(multiply(square(x), -1)), 2 / Math.sqrt(Math.PI)))
}

/** The softmax over the last axis. */
export function softmax(x: Tensor): Tensor {
  return operation('Softmax', [x], x.shape, {
    rule: (gradient, result) => [multiply(result, subtract(gradient, sum(multiply(gradient, result), [-1])))],
  })
}

/** The logarithm of the softmax over the last axis. */
export function logSoftmax(x: Tensor): Tensor {
  return operation('LogSoftmax', [x], x.shape, {
    rule: (gradient, result) => [subtract(gradient, multiply(exp(result), sum(gradient, [-1])))],
  })
}

/** [..., m, k] × [..., k, n] → [..., m, n]. The leading axes broadcast. */
export function matmul(a: Tensor, b: Tensor): Tensor {
  if (sizeOf(a, -1) !== sizeOf(b, -2)) throw new RangeError(`Cannot multiply [${a.shape}] by [${b.shape}]`)
  const shape = [...broadcast(a.shape.slice(0, -2), b.shape.slice(0, -2)), sizeOf(a, -2), sizeOf(b, -1)]
  const rule: GradientRule = (gradient) => [
    sumTo(matmul(gradient, transpose(b)), a.shape),
    // For a plain matrix, one large product is much faster than a sum of small ones.
    b.shape.length === 2
      ? matmul(transpose(asRows(a)), asRows(gradient))
      : sumTo(matmul(transpose(a), gradient), b.shape),
  ]
  return operation('MatMul', [a, b], shape, { rule })
}

/** [..., n] → [rows, n] */
export function asRows(x: Tensor): Tensor {
  return x.shape.length === 2 ? x : reshape(x, [elementCount(x.shape.slice(0, -1)), sizeOf(x, -1)])
}

/** The sum of all elements, as a scalar. */
export function total(x: Tensor): Tensor {
  return sumTo(x, [])
}
