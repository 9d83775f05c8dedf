import { add } from './arithmetic.ts'
import { type Parameter, scalar, type Tensor, topologicalOrder } from './tensor.ts'

/** Reverse-mode differentiation: the gradient of a scalar for each parameter that it depends on. */
export function gradients(loss: Tensor): Map<Parameter, Tensor> {
  if (loss.shape.length > 0) throw new RangeError(`A loss must be a scalar, not [${loss.shape}]`)
  const order = topologicalOrder([loss])
  const needsGradient = dependOnParameters(order)
  const gradientOf = new Map<Tensor, Tensor>([[loss, scalar(1)]])
  const result = new Map<Parameter, Tensor>()

  for (const tensor of order.toReversed()) {
    const gradient = gradientOf.get(tensor)
    if (!gradient) continue
    if (tensor.kind === 'parameter') result.set(tensor, gradient)
    if (tensor.kind !== 'operation') continue
    const parts = tensor.rule?.(gradient, tensor)
    for (const [index, source] of tensor.inputs.entries()) {
      if (!needsGradient.has(source)) continue
      const part = parts?.[index]
      if (!part) throw new Error(`${tensor.operator} has no gradient for input ${index}`)
      const earlier = gradientOf.get(source)
      gradientOf.set(source, earlier ? add(earlier, part) : part)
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
