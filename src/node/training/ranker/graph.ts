import type { RankerSpec } from '../../../common/model/manifest.ts'
import { type Part, type PartSizes, RankerEncoder } from '../../../common/model/ranker/inputs.ts'
import { decodeRows } from '../../../common/model/vocabulary.ts'
import { isDuration } from '../../../common/model/weighted-score.ts'
import {
  add,
  asRows,
  divide,
  exp,
  logSoftmax,
  matmul,
  multiply,
  softplus,
  subtract,
  total,
} from '../graph/arithmetic.ts'
import { concat, reshape, sum } from '../graph/shaping.ts'
import { input, matrix, parameter, sizeOf, type Tensor } from '../graph/tensor.ts'
import { embedBag, linear, linearWithBias, rmsNorm, silu } from '../layers.ts'
import type { Settings } from '../settings.ts'
import { type Layout, MASKED, type TransformerSizes, transformer } from '../transformer.ts'

/** The dwell head predicts the logarithm of the time, measured in units of this many seconds. */
export const DWELL_UNIT = 30
export const HEAD_BIAS = 'ranker.heads.bias'

const TABLE_DEVIATION = 0.1
const HEAD_GAIN = 0.1

interface Tokens {
  /** [batch, tokens, signals] */
  readonly signals: Tensor
  /** [batch, tokens, table width] */
  readonly embedded: Tensor
}

type Spec = Omit<RankerSpec, 'version'>

/** [batch, slots, heads]: the logit of each action on each candidate. */
export function rankerLogits(
  spec: Spec,
  settings: Settings,
  batch: number,
  drop = (x: Tensor): Tensor => x,
): Tensor {
  const width = settings.rankerWidth
  const { sizes } = new RankerEncoder(spec)
  const shape = [Math.max(1, decodeRows(spec.vocabulary).size), settings.rankerTableWidth]
  const table = parameter('ranker.table', shape, { deviation: TABLE_DEVIATION })
  const read = (part: Part): Tokens => readPart(part, sizes[part], batch, table, drop)
  const [viewer, history, candidates] = [read('viewer'), read('history'), read('candidates')]

  const parts = [
    linearWithBias('ranker.viewer', concat([viewer.signals, viewer.embedded]), width),
    linearWithBias('ranker.history', concat([history.signals, history.embedded]), width),
    candidateTokens(viewer, history, candidates, width),
  ]
  const prefix = 1 + spec.history
  const length = prefix + spec.slots
  const sequence = reshape(concat(parts.map(flat)), [batch, length, width])
  const states = transformer('ranker', sequence, transformerSizes(settings), isolatedCandidates(spec, batch))
  const lastRows = matrix(spec.slots, length, (slot, token) => Number(token === prefix + slot))
  const outputs = rmsNorm('ranker.norm', matmul(lastRows, states)) // [batch, slots, width]
  // Add one logit that all actions share. They are correlated, so rare actions can learn from common ones.
  const shared = linear('ranker.shared', concat([outputs, candidates.signals]), 1, HEAD_GAIN)
  return add(shared, linearWithBias('ranker.heads', outputs, spec.heads.length, HEAD_GAIN))
}

function readPart(
  part: Part,
  size: PartSizes,
  batch: number,
  table: Tensor,
  drop: (x: Tensor) => Tensor,
): Tokens {
  const shape = [batch, size.tokens, size.slots]
  const bags = embedBag(
    table,
    asRows(input(`${part}_rows`, shape, 'int32')),
    asRows(input(`${part}_weights`, shape)),
  )
  return {
    signals: input(`${part}_signals`, [batch, size.tokens, size.signals]),
    embedded: drop(reshape(bags, [batch, size.tokens, sizeOf(table, 1)])),
  }
}

/**
 * [batch, slots, width]. Each token includes the product of the post and the viewer's taste, which attention
 * is slow to learn.
 */
function candidateTokens(
  viewer: Tokens,
  history: Tokens,
  { signals, embedded }: Tokens,
  width: number,
): Tensor {
  const recent = multiply(sum(history.embedded, [1]), 1 / Math.sqrt(sizeOf(history.embedded, 1)))
  const taste = linearWithBias('ranker.taste', concat([viewer.embedded, recent]), sizeOf(embedded, -1)) // [batch, 1, table width]
  const post = linear('ranker.candidate', concat([signals, embedded, multiply(embedded, taste)]), 2 * width)
  const context = linearWithBias('ranker.context', concat([viewer.signals, viewer.embedded]), 2 * width)
  return linearWithBias('ranker.candidate.out', silu(add(post, context)), width)
}

/**
 * All candidates share one position, and each attends only to the viewer, the history and itself, so none
 * affects another.
 */
function isolatedCandidates({ history, slots }: Spec, batch: number): Layout {
  const prefix = 1 + history
  const length = prefix + slots
  const toTokens = matrix(history, length, (row, token) => (token === row + 1 ? MASKED : 0))
  const padding = matmul(input('history_padding', [batch, history]), toTokens) // [batch, length]
  return {
    position: (token) => Math.min(token, prefix),
    sees: (token, other) => other === token || other < Math.min(token, prefix),
    padding: reshape(padding, [batch, 1, 1, length]),
  }
}

function transformerSizes(settings: Settings): TransformerSizes {
  return {
    layers: settings.rankerLayers,
    heads: settings.rankerHeads,
    keyHeads: settings.rankerKeyHeads,
    headWidth: settings.rankerHeadWidth,
    widening: settings.rankerWidening,
  }
}

/** [batch, tokens, n] → [batch, tokens × n] */
function flat(x: Tensor): Tensor {
  return reshape(x, [sizeOf(x, 0), sizeOf(x, 1) * sizeOf(x, 2)])
}

/** [1, heads]: a constant with one value for the heads that predict a duration, and another for the rest. */
function byHead(heads: readonly string[], ofDuration: number, ofAction: number): Tensor {
  return matrix(1, heads.length, (_, head) => (isDuration(heads[head] ?? '') ? ofDuration : ofAction))
}

/** Turns logits into probabilities, or into seconds for the dwell time. */
export function predictionsFrom(logits: Tensor, heads: readonly string[]): Tensor {
  const seconds = multiply(exp(multiply(logits, byHead(heads, 1, 0))), byHead(heads, DWELL_UNIT, 0))
  // Spell the sigmoid out, because the runtime's is an approximation that cannot tell small probabilities
  // apart.
  return add(divide(byHead(heads, 0, 1), add(exp(multiply(logits, -1)), 1)), seconds)
}

/**
 * Binary cross-entropy for each action. Dwell time counts as that many positives beside one negative,
 * which makes the odds its expected value. If the negatives are sampled posts and not real impressions,
 * a softmax loss over the candidates is added, for picking the one that the user chose.
 */
export function rankerLoss(logits: Tensor, { heads, trainedOn }: Spec): Tensor {
  const corrected = add(logits, input('loss_offsets', logits.shape.with(2, 1)))
  const outcomes = input('loss_outcomes', logits.shape)
  const trials = add(multiply(outcomes, byHead(heads, 1, 0)), 1)
  const entropy = total(subtract(multiply(trials, softplus(corrected)), multiply(outcomes, corrected)))
  if (trainedOn === 'impressions') return multiply(entropy, 1 / sizeOf(logits, 0))

  const logProbabilities = logSoftmax(flat(add(corrected, byHead(heads, MASKED, 0))))
  const choice = total(multiply(logProbabilities, flat(multiply(outcomes, byHead(heads, 0, -1)))))
  return multiply(add(entropy, choice), 1 / sizeOf(logits, 0))
}
