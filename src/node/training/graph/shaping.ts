import { elementCount, integers, operation, type Shape, scalar, sizeOf, type Tensor } from './tensor.ts'

export function reshape(x: Tensor, shape: Shape): Tensor {
  if (elementCount(shape) !== elementCount(x.shape)) {
    throw new RangeError(`Cannot reshape [${x.shape}] to [${shape}]`)
  }
  return operation('Reshape', [x, integers(shape)], shape, {
    rule: (gradient) => [reshape(gradient, x.shape)],
  })
}

/** Swaps two axes, by default the last two. */
export function transpose(x: Tensor, first = x.shape.length - 2, second = first + 1): Tensor {
  const axes = x.shape.map((_, axis) => axis)
  const perm = axes.with(first, second).with(second, first)
  const shape = perm.map((axis) => sizeOf(x, axis))
  return operation('Transpose', [x], shape, {
    attributes: { perm },
    rule: (gradient) => [transpose(gradient, first, second)],
  })
}

/** Sums over the axes, which stay with size 1. */
export function sum(x: Tensor, axes: readonly number[]): Tensor {
  const shape = axes.reduce<Shape>((rest, axis) => rest.with(axis, 1), x.shape)
  return operation('ReduceSum', [x, integers(axes)], shape, {
    rule: (gradient) => [expand(gradient, x.shape)],
  })
}

/** Undoes broadcasting: sums over every axis that `shape` lacks or has with size 1. */
export function sumTo(x: Tensor, shape: Shape): Tensor {
  const extra = x.shape.length - shape.length
  const axes = x.shape.flatMap((size, axis) => (size === (shape[axis - extra] ?? 1) ? [] : [axis]))
  const summed = axes.length > 0 ? sum(x, axes) : x
  return extra === 0 ? summed : reshape(summed, shape)
}

/** Joins along the last axis. */
export function concat(parts: readonly Tensor[]): Tensor {
  const widths = parts.map((part) => sizeOf(part, -1))
  const offset = (index: number): number => widths.slice(0, index).reduce((total, width) => total + width, 0)
  const leading = parts[0]?.shape.slice(0, -1) ?? []
  return operation('Concat', parts, [...leading, offset(parts.length)], {
    attributes: { axis: -1 },
    rule: (gradient) =>
      parts.map((part, index) => {
        const range = [offset(index), offset(index + 1), -1].map((value) => integers([value]))
        return operation('Slice', [gradient, ...range], part.shape)
      }),
  })
}

/** Looks up int32 `rows` of any shape in a table [rows, width], and gives [...rows.shape, width]. */
export function gather(table: Tensor, rows: Tensor): Tensor {
  const width = sizeOf(table, 1)
  const count = elementCount(rows.shape)
  const rule = (gradient: Tensor): Tensor[] => {
    const zeros = expand(scalar(0), table.shape)
    const targets = expand(reshape(rows, [count, 1]), [count, width])
    // ScatterND would need no expanded indices, but on several threads it loses updates to a repeated row.
    const inputs = [zeros, targets, reshape(gradient, [count, width])]
    return [operation('ScatterElements', inputs, table.shape, { attributes: { axis: 0, reduction: 'add' } })]
  }
  return operation('Gather', [table, rows], [...rows.shape, width], { rule })
}

function expand(x: Tensor, shape: Shape): Tensor {
  return operation('Expand', [x, integers(shape)], shape)
}
