import { inputName, TOWER_FIELDS, type TowerName } from '../../common/model/inputs.ts'
import {
  byField,
  FIELD_SLOTS,
  type Field,
  POST_FIELDS,
  type Vocabulary,
} from '../../common/model/vocabulary.ts'
import {
  add,
  asRows,
  exp,
  logSoftmax,
  matmul,
  multiply,
  sigmoid,
  subtract,
  total,
} from './graph/arithmetic.ts'
import { concat, gather, reshape, transpose } from './graph/shaping.ts'
import { input, matrix, parameter, sizeOf, type Tensor } from './graph/tensor.ts'
import { embedBag, l2Normalize, linear, rmsNorm, silu, weightMatrix } from './layers.ts'
import type { Settings } from './settings.ts'
import { CAUSAL, transformer } from './transformer.ts'

const TABLE_DEVIATION = 0.05
/** The learned part starts small, so that training sets out from plain word matching. */
const OUTPUT_GAIN = 0.05
/** The transformer weighs each post of the history. This minimum keeps it from ignoring one completely. */
const MIN_GATE = 0.25
const INITIAL_TEMPERATURE = 0.1

interface TowerInputs {
  /** The post's words, author and id, each [rows, width]. */
  readonly content: readonly Tensor[]
  /** The user, the actions and the surface, each [rows, width]. */
  readonly context: readonly Tensor[]
  /**
   * [rows, dimensions]: a fixed random projection of the post's words and author, which needs no training.
   */
  readonly code: Tensor
  /**
   * [rows, 1]: from 0 to 1, how much of the post training has seen, and so how far to trust the learned part.
   */
  readonly familiarity: Tensor
}

/**
 * [length, length]: row n is a weighted average of the first n + 1 tokens. Each has `fade` times the weight
 * of the next.
 */
function prefixAverages(length: number, fade: number): Tensor {
  const sumOfWeights = (row: number): number => (fade === 1 ? row + 1 : (1 - fade ** (row + 1)) / (1 - fade))
  return matrix(length, length, (row, column) =>
    column <= row ? fade ** (row - column) / sumOfWeights(row) : 0,
  )
}

/** Builds the two towers, for training and for export alike. They share their tables. */
export class TowerGraphs {
  readonly #settings: Settings
  /** Each [rows, width]. A field that the data lacks has no table. */
  readonly #tables: Record<Field, Tensor | undefined>
  readonly #hidden: Tensor
  readonly #out: Tensor
  readonly #drop: (x: Tensor) => Tensor

  constructor(settings: Settings, vocabulary: Vocabulary, drop = (x: Tensor): Tensor => x) {
    this.#settings = settings
    this.#drop = drop
    this.#hidden = weightMatrix('post.hidden', settings.width, settings.width)
    this.#out = weightMatrix('post.out', 2 * settings.width, settings.dimensions)
    this.#tables = byField((field) => {
      const rows = vocabulary[field].size
      if (rows === 0 && field !== 'post') return undefined
      return parameter(`table.${field}`, [Math.max(1, rows), settings.width], { deviation: TABLE_DEVIATION })
    })
  }

  /** [posts, dimensions]: each post's fixed code, plus the learned embedding of its words, author and id. */
  candidate(posts: number): Tensor {
    const { content, code, familiarity } = this.#read('candidate', posts)
    return l2Normalize(add(code, multiply(this.#learnedPart(content), familiarity)))
  }

  /**
   * [histories × (history + 1), dimensions]. A sequence is the viewer and then their history, and row n
   * of it is the viewer after n posts. One pass therefore trains on every prefix.
   */
  user(histories: number): Tensor {
    const { width, dimensions, history } = this.#settings
    const length = history + 1
    const { content, context, code, familiarity } = this.#read('user', histories * length)
    const tokens = rmsNorm('user.token.norm', linear('user.token', concat([...content, ...context]), width))
    const sequences = reshape(this.#drop(tokens), [histories, length, width])
    const states = rmsNorm(
      'user.norm',
      asRows(transformer('user', sequences, this.#settings, CAUSAL, this.#drop)),
    )
    const gate = (name: string): Tensor => add(sigmoid(linear(name, states, 1, OUTPUT_GAIN)), MIN_GATE) // [rows, 1]
    const meanOf = (x: Tensor, fade: number): Tensor =>
      asRows(matmul(prefixAverages(length, fade), reshape(x, [histories, length, sizeOf(x, -1)])))

    // Move the gate towards 1 for an unfamiliar post, since what it has learned does not apply there.
    const codeGate = add(multiply(subtract(gate('user.code_gate'), 1), familiarity), 1)
    const words = meanOf(multiply(code, codeGate), 1)
    // Reuse the candidate tower's embedding of each post. That generalises far better than learning a second
    // one.
    const learned = multiply(this.#drop(this.#learnedPart(content)), multiply(gate('user.gate'), familiarity))
    const next = multiply(linear('user.out', states, dimensions, OUTPUT_GAIN), meanOf(familiarity, 1))
    return l2Normalize(add(add(words, meanOf(learned, this.#settings.fade)), next))
  }

  /** [rows, dimensions]: the learned part of each post's vector. Both towers use the same weights for it. */
  #learnedPart(content: readonly Tensor[]): Tensor {
    const embedded = content.reduce((all, field) => add(all, field)) // [rows, width]
    const hidden = silu(matmul(embedded, this.#hidden))
    return matmul(concat([embedded, hidden]), this.#out)
  }

  #read(tower: TowerName, rows: number): TowerInputs {
    const embed = (field: Field): Tensor[] => this.#embed(tower, field, rows)
    return {
      content: POST_FIELDS.flatMap(embed),
      context: TOWER_FIELDS[tower].filter((field) => !POST_FIELDS.includes(field)).flatMap(embed),
      code: input(inputName(tower, 'code'), [rows, this.#settings.dimensions]),
      familiarity: input(inputName(tower, 'familiarity'), [rows, 1]),
    }
  }

  /** [rows, width]: the weighted sum of a field's table rows. */
  #embed(tower: TowerName, field: Field, rows: number): Tensor[] {
    const table = this.#tables[field]
    const shape = [rows, FIELD_SLOTS[field]]
    const found = input(inputName(tower, field, 'rows'), shape, 'int32')
    return table ? [embedBag(table, found, input(inputName(tower, field, 'weights'), shape))] : []
  }
}

/**
 * Softmax cross-entropy with a learned temperature. `viewers` [rows, dimensions] is narrowed to the rows
 * that have a target, and each of those should pick the post in its own row of `posts`.
 */
export function contrastiveLoss(
  viewers: Tensor,
  posts: Tensor,
  targets: number,
): Record<'loss' | 'logits', Tensor> {
  const columns = sizeOf(posts, 0)
  const queries = gather(viewers, input('loss.rows', [targets], 'int32')) // [targets, dimensions]
  const inverseTemperature = exp(parameter('loss.sharpness', [1], { mean: -Math.log(INITIAL_TEMPERATURE) }))
  const logits = matmul(multiply(queries, inverseTemperature), transpose(posts)) // [targets, columns]
  const logProbabilities = logSoftmax(add(logits, input('loss.offsets', [targets, columns])))
  const diagonal = matrix(targets, columns, (row, column) => (row === column ? -1 : 0))
  return {
    logits,
    loss: total(multiply(logProbabilities, multiply(diagonal, input('loss.shares', [targets, 1])))),
  }
}
