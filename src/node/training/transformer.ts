import { add, matmul, multiply, softmax, tanh } from './graph/arithmetic.ts'
import { reshape, transpose } from './graph/shaping.ts'
import { matrix, sizeOf, type Tensor } from './graph/tensor.ts'
import { gelu, linear, rmsNorm } from './layers.ts'

export interface TransformerSizes {
  readonly layers: number
  readonly heads: number
  /** How many key and value heads there are. Each serves an equal group of the query heads. */
  readonly keyHeads: number
  readonly headWidth: number
  readonly widening: number
}

/** The position of each token of a sequence, and which others it may attend to. */
export interface Layout {
  position(token: number): number
  sees(token: number, other: number): boolean
  /** [batch, 1, 1, tokens]: MASKED for the tokens that nothing may attend to, else 0. */
  readonly padding?: Tensor
}

export const CAUSAL: Layout = { position: (token) => token, sees: (token, other) => other <= token }

/** Added to a logit to take it out of a softmax. */
export const MASKED = -1e4

const ROTARY_BASE = 10_000
const LOGIT_SCALE = 0.125
const LOGIT_CAP = 30
/** Each residual branch starts at this scale, so that it does not drown the token that it is added to. */
const INITIAL_BRANCH_SCALE = 0.3

/** [batch, tokens, width] → the same shape. */
export function transformer(
  name: string,
  tokens: Tensor,
  sizes: TransformerSizes,
  layout: Layout,
  drop = (x: Tensor): Tensor => x,
): Tensor {
  const residual = (part: string, state: Tensor, branch: (name: string, x: Tensor) => Tensor): Tensor => {
    const change = branch(part, rmsNorm(`${part}.before`, state))
    return add(state, drop(rmsNorm(`${part}.after`, change, INITIAL_BRANCH_SCALE)))
  }
  let state = tokens
  for (let layer = 0; layer < sizes.layers; layer++) {
    state = residual(`${name}.${layer}.attention`, state, (part, x) => attention(part, x, sizes, layout))
    state = residual(`${name}.${layer}.ffn`, state, (part, x) => feedForward(part, x, sizes.widening))
  }
  return state
}

function feedForward(name: string, x: Tensor, widening: number): Tensor {
  const width = sizeOf(x, -1)
  // A gated layer has three matrices, not two, so it takes 2/3 of the width, rounded up to a multiple of 8.
  const hidden = Math.ceil(Math.floor((2 * widening * width) / 3) / 8) * 8
  const gated = multiply(gelu(linear(`${name}.gate`, x, hidden)), linear(`${name}.value`, x, hidden))
  return linear(`${name}.out`, gated, width)
}

function attention(name: string, x: Tensor, sizes: TransformerSizes, layout: Layout): Tensor {
  const { heads, keyHeads, headWidth } = sizes
  const batch = sizeOf(x, 0)
  const tokens = sizeOf(x, 1)
  const project = (part: string, count: number): Tensor => {
    const flat = linear(`${name}.${part}`, x, count * headWidth)
    return transpose(reshape(flat, [batch, tokens, count, headWidth]), 1, 2) // [batch, count, tokens, headWidth]
  }
  // The query heads of one group are stacked as rows, so that keys and values need no copies.
  const rows = (heads / keyHeads) * tokens
  const queries = reshape(rotate(project('query', heads), layout), [batch, keyHeads, rows, headWidth])
  const keys = rotate(project('key', keyHeads), layout)
  const logits = matmul(queries, transpose(keys)) // [batch, keyHeads, rows, tokens]
  const capped = multiply(tanh(multiply(logits, LOGIT_SCALE / LOGIT_CAP)), LOGIT_CAP)
  const mask = matrix(rows, tokens, (row, other) => (layout.sees(row % tokens, other) ? 0 : MASKED))
  const masked = add(capped, layout.padding ? add(mask, layout.padding) : mask)
  const mixed = matmul(softmax(masked), project('value', keyHeads))
  const byToken = transpose(reshape(mixed, [batch, heads, tokens, headWidth]), 1, 2)
  return linear(`${name}.out`, reshape(byToken, [batch, tokens, heads * headWidth]), sizeOf(x, -1))
}

/**
 * Rotary position embedding of [..., tokens, headWidth]: column i turns together with column i + headWidth /
 * 2.
 */
function rotate(x: Tensor, layout: Layout): Tensor {
  const tokens = sizeOf(x, -2)
  const width = sizeOf(x, -1)
  const half = width / 2
  const angle = (token: number, column: number): number =>
    layout.position(token) / ROTARY_BASE ** ((column % half) / half)
  const cosines = matrix(tokens, width, (token, column) => Math.cos(angle(token, column)))
  const sines = matrix(tokens, width, (token, column) => Math.sin(angle(token, column)))
  // Maps the halves (a, b) to (-b, a).
  const quarterTurn = matrix(width, width, (from, to) =>
    Math.abs(to - from) === half ? Math.sign(to - from) : 0,
  )
  return add(multiply(x, cosines), multiply(matmul(x, quarterTurn), sines))
}
