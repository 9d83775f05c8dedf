import { inputName, TOWER_FIELDS, type TowerName } from '../model/inputs.ts'
import { byField, FIELD_SLOTS, type Field, type Vocabulary } from '../model/vocabulary.ts'
import { add, asRows, exp, logSoftmax, matmul, multiply, sigmoid, total } from './graph/arithmetic.ts'
import { concat, gather, reshape, transpose } from './graph/shaping.ts'
import { input, matrix, parameter, sizeOf, type Tensor } from './graph/tensor.ts'
import { l2Normalize, linear, rmsNorm, silu } from './layers.ts'
import type { Settings } from './settings.ts'
import { CAUSAL, transformer } from './transformer.ts'

const TABLE_DEVIATION = 0.05
/** The learned part starts small, so that training sets out from plain word matching. */
const OUTPUT_GAIN = 0.05
/** The transformer decides how much a post of the history counts, but cannot silence it. */
const LEAST_GATE = 0.25
const FIRST_TEMPERATURE = 0.1

/** Builds the two towers, for training and for export alike. They share their tables. */
export class TowerGraphs {
  readonly #settings: Settings
  /** Each [rows, width]. */
  readonly #tables: Record<Field, Tensor>

  constructor(settings: Settings, vocabulary: Vocabulary) {
    this.#settings = settings
    this.#tables = byField((field) => {
      const shape = [Math.max(1, vocabulary[field].size), settings.width]
      return parameter(`table.${field}`, shape, { deviation: TABLE_DEVIATION })
    })
  }

  /** [posts, dimensions]: each post's fixed code, plus what an MLP makes of its words, author and id. */
  candidate(posts: number): Tensor {
    const { width, dimensions } = this.#settings
    const { embedded, code, familiarity } = this.#read('candidate', posts)
    const hidden = silu(linear('candidate.hidden', embedded, 2 * width))
    const learned = linear('candidate.out', hidden, dimensions)
    return l2Normalize(add(code, multiply(learned, familiarity)))
  }

  /**
   * [histories × (history + 1), dimensions]. A sequence is the viewer and then their history, and row n
   * of it is the viewer after n posts. One pass therefore trains on every prefix.
   */
  user(histories: number): Tensor {
    const { width, dimensions, history } = this.#settings
    const length = history + 1
    const { embedded, code, familiarity } = this.#read('user', histories * length)
    const tokens = reshape(linear('user.token', embedded, width), [histories, length, width])
    const states = rmsNorm('user.norm', asRows(transformer('user', tokens, this.#settings, CAUSAL)))

    const gate = add(sigmoid(linear('user.gate', states, 1, OUTPUT_GAIN)), LEAST_GATE) // [rows, 1]
    const learned = linear('user.out', states, dimensions, OUTPUT_GAIN) // [rows, dimensions]
    const outputs = add(multiply(code, gate), multiply(learned, familiarity))
    const prefixMean = matrix(length, length, (row, column) => (column <= row ? 1 / (row + 1) : 0))
    return l2Normalize(asRows(matmul(prefixMean, reshape(outputs, [histories, length, dimensions]))))
  }

  #read(tower: TowerName, rows: number): Record<'embedded' | 'code' | 'familiarity', Tensor> {
    return {
      embedded: concat(TOWER_FIELDS[tower].map((field) => this.#embed(tower, field, rows))),
      code: input(inputName(tower, 'code'), [rows, this.#settings.dimensions]),
      familiarity: input(inputName(tower, 'familiarity'), [rows, 1]),
    }
  }

  /** [rows, width]: the weighted sum of a field's table rows. */
  #embed(tower: TowerName, field: Field, rows: number): Tensor {
    const slots = FIELD_SLOTS[field]
    const found = gather(this.#tables[field], input(inputName(tower, field, 'rows'), [rows, slots], 'int32'))
    const weights = input(inputName(tower, field, 'weights'), [rows, slots])
    return asRows(matmul(reshape(weights, [rows, 1, slots]), found)) // found: [rows, slots, width]
  }
}

/**
 * Softmax cross-entropy with in-batch negatives. `viewers` [rows, dimensions] is narrowed to the rows
 * that have a target, and each of those should pick the post in its own row of `posts`.
 */
export function contrastiveLoss(viewers: Tensor, posts: Tensor): Tensor {
  const targets = sizeOf(posts, 0)
  const asking = gather(viewers, input('loss.rows', [targets], 'int32')) // [targets, dimensions]
  const sharpness = exp(parameter('loss.sharpness', [1], { mean: -Math.log(FIRST_TEMPERATURE) }))
  const logits = matmul(multiply(asking, sharpness), transpose(posts)) // [targets, targets]
  const logChances = logSoftmax(add(logits, input('loss.offsets', [targets, targets])))
  return multiply(total(multiply(logChances, input('loss.labels', [targets, targets]))), -1)
}
