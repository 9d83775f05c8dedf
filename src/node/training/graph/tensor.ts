export type Shape = readonly number[]
export type Attributes = Readonly<Record<string, number | string | readonly number[]>>
export type ConstantData = Float32Array | BigInt64Array

/**
 * The backward pass of an operation. From its result and that result's gradient, it returns the gradient of
 * each input.
 */
export type GradientRule = (gradient: Tensor, result: Tensor) => readonly (Tensor | undefined)[]

export interface Input {
  readonly kind: 'input'
  readonly name: string
  readonly type: 'float32' | 'int32'
  readonly shape: Shape
}

/** A learned weight. Its values are kept outside the graph, by name. */
export interface Parameter {
  readonly kind: 'parameter'
  readonly name: string
  readonly shape: Shape
  readonly start: Start
}

/** The normal distribution that a parameter's initial values are drawn from. */
export interface Start {
  readonly mean?: number
  readonly deviation?: number
}

export interface Constant {
  readonly kind: 'constant'
  readonly data: ConstantData
  readonly shape: Shape
}

export interface Operation {
  readonly kind: 'operation'
  /** The name of an ONNX operator. */
  readonly operator: string
  readonly inputs: readonly Tensor[]
  readonly shape: Shape
  readonly attributes?: Attributes
  readonly rule?: GradientRule
}

/** A node of a graph with fixed shapes. It describes a computation and holds no result. */
export type Tensor = Input | Parameter | Constant | Operation

export function input(name: string, shape: Shape, type: Input['type'] = 'float32'): Input {
  return { kind: 'input', name, type, shape }
}

export function parameter(name: string, shape: Shape, start: Start = {}): Parameter {
  return { kind: 'parameter', name, shape, start }
}

export function scalar(value: number): Constant {
  return { kind: 'constant', data: Float32Array.of(value), shape: [] }
}

/** A constant [rows, columns], from the value of each cell. */
export function matrix(
  rows: number,
  columns: number,
  cell: (row: number, column: number) => number,
): Constant {
  const data = Float32Array.from({ length: rows * columns }, (_, index) =>
    cell(Math.floor(index / columns), index % columns),
  )
  return { kind: 'constant', data, shape: [rows, columns] }
}

/** An int64 constant, which is the form in which ONNX takes shapes and axes. */
export function integers(values: readonly number[]): Constant {
  return { kind: 'constant', data: BigInt64Array.from(values, BigInt), shape: [values.length] }
}

export function operation(
  operator: string,
  inputs: readonly Tensor[],
  shape: Shape,
  details: Pick<Operation, 'attributes' | 'rule'> = {},
): Operation {
  return { kind: 'operation', operator, inputs, shape, ...details }
}

export function elementCount(shape: Shape): number {
  return shape.reduce((total, size) => total * size, 1)
}

/** The size of an axis. Negative axes count from the end. */
export function sizeOf({ shape }: Tensor, axis: number): number {
  const size = shape.at(axis)
  if (size === undefined) throw new RangeError(`[${shape}] has no axis ${axis}`)
  return size
}

/** Every tensor that the outputs depend on, each after its inputs. */
export function topologicalOrder(outputs: readonly Tensor[]): Tensor[] {
  const visited = new Set<Tensor>()
  const visit = (tensor: Tensor): void => {
    if (visited.has(tensor)) return
    if (tensor.kind === 'operation') tensor.inputs.forEach(visit)
    visited.add(tensor)
  }
  outputs.forEach(visit)
  return [...visited]
}
