import { add } from './arithmetic.ts'
import { inOrder, type Parameter, scalar, type Tensor } from './tensor.ts'

/** Reverse-mode differentiation: the gradient of a scalar for each parameter that it depends on. */
export function gradients(loss: Tensor): Map<Parameter, Tensor> {
  if (loss.shape.length > 0) throw new RangeError(`A loss must be a scalar, not [${loss.shape}]`)
  const order = inOrder([loss])
  const learning = dependOnParameters(order)
  const found = new Map<Tensor, Tensor>([[loss, scalar(1)]])
  const result = new Map<Parameter, Tensor>()

  for (const tensor of order.toReversed()) {
    const gradient = found.get(tensor)
    if (!gradient) continue
    if (tensor.kind === 'parameter') result.set(tensor, gradient)
    if (tensor.kind !== 'operation') continue
    const parts = tensor.rule?.(gradient, tensor)
    for (const [index, source] of tensor.inputs.entries()) {
      if (!learning.has(source)) continue
      const part = parts?.[index]
      if (!part) throw new Error(`${tensor.operator} has no gradient for input ${index}`)
      const earlier = found.get(source)
      found.set(source, earlier ? add(earlier, part) : part)
    }
  }
  return result
}

function dependOnParameters(order: readonly Tensor[]): Set<Tensor> {
  const dependent = new Set<Tensor>()
  for (const tensor of order) {
    const inherits = tensor.kind === 'operation' && tensor.inputs.some((source) => dependent.has(source))
    if (inherits || tensor.kind === 'parameter') dependent.add(tensor)
  }
  return dependent
}
