import type { Encoding, Token } from '../../common/model/features.ts'
import { type Feeds, padTokens, towerInputs } from '../../common/model/inputs.ts'
import { type Random, shuffled } from '../../common/random.ts'
import type { Example, Target } from './examples.ts'
import type { Period } from './periods.ts'
import type { Settings } from './settings.ts'
import { MASKED } from './transformer.ts'

/** How often training hides the user's id, and the surface on which they acted. */
const USER_DROPOUT = 0.5
const SURFACE_DROPOUT = 0.3
/** How often the names of actions are hidden, so that the model copes with an app's own names. */
const ACTION_DROPOUT = 0.2
/**
 * How often the author's id is hidden, and how often all of a post's fields are, relative to the `idDropout`
 * setting.
 */
const AUTHOR_SHARE = 0.625
const ALL_FIELDS_SHARE = 0.3

interface Row extends Target {
  readonly userId: string
}

export interface TowerBatch {
  readonly period: Period
  readonly examples: Example[]
}

/**
 * Room for half the targets that full histories would have. That is usually enough, and the loss costs its
 * square.
 */
export function targetsPerBatch({ batch, history }: Settings): number {
  return Math.max(2, Math.ceil(batch / 2)) * history
}

/** Groups each period's examples to fit the graph's fixed shapes, in random order. */
export function planBatches(periods: readonly Period[], settings: Settings, random: Random): TowerBatch[] {
  const batches: TowerBatch[] = []
  for (const period of periods) {
    let room = 0
    for (const example of shuffled(period.examples, random)) {
      if (example.targets.length > room || batches.at(-1)?.examples.length === settings.batch) {
        batches.push({ period, examples: [] })
        room = targetsPerBatch(settings)
      }
      batches.at(-1)?.examples.push(example)
      room -= example.targets.length
    }
  }
  return shuffled(batches, random)
}

/** The inputs of both towers and of the loss. The posts are the targets, then the sampled negatives. */
export function batchInputs(
  { period, examples }: TowerBatch,
  settings: Settings,
  encoding: Encoding,
  random: Random,
  hide: (token: Token) => Token,
): Feeds {
  const length = settings.history + 1
  const capacity = targetsPerBatch(settings)
  const sequences = examples.flatMap(({ tokens }) => padTokens(tokens.map(hide), length))
  const rows = examples.flatMap(({ userId, targets }, index) =>
    targets.map((target) => ({ ...target, userId, row: index * length + target.row })),
  )
  const columns = [...rows, ...period.sample(capacity - rows.length + settings.negatives, random)]
  const posts = columns.map(({ token }) => hide(token))
  return {
    ...towerInputs('user', padTokens(sequences, settings.batch * length), encoding),
    ...towerInputs('candidate', posts, encoding),
    ...lossInputs(rows, columns, period, capacity),
  }
}

/** Most posts worth showing are new, so their ids must not be relied on. */
export function hideFields({ fields, ...rest }: Token, idDropout: number, random: Random): Token {
  const kept = { ...fields }
  if (random() < idDropout) kept.post = []
  if (random() < idDropout * AUTHOR_SHARE) kept.author = []
  if (random() < idDropout * ALL_FIELDS_SHARE) Object.assign(kept, { word: [], author: [], post: [] })
  if (random() < USER_DROPOUT) kept.user = []
  if (random() < SURFACE_DROPOUT) kept.surface = []
  // The first term of the field is the sign of the actions.
  if (random() < ACTION_DROPOUT) kept.action = kept.action?.slice(0, 1) ?? []
  return { ...rest, fields: kept }
}

function lossInputs(
  rows: readonly Row[],
  columns: readonly Target[],
  period: Period,
  capacity: number,
): Feeds {
  const width = columns.length
  // Apply the log-Q correction. Without it, a popular post would be penalised for being a negative so often.
  const corrections = Float32Array.from(columns, ({ postId }) => {
    return -Math.log(period.expectedDraws(postId, rows.length, width - rows.length))
  })
  const columnsOf = Map.groupBy(columns.keys(), (column) => columns[column]?.postId)
  const byUser = Map.groupBy(rows, (row) => row.userId)
  const offsets = new Float32Array(capacity * width)
  for (const [index, { userId }] of rows.entries()) {
    offsets.set(corrections, index * width)
    // Mask the user's other targets, so that a post that they chose never counts as a negative for them.
    for (const { postId } of byUser.get(userId) ?? []) {
      for (const column of columnsOf.get(postId) ?? []) {
        if (column !== index) offsets[index * width + column] = MASKED
      }
    }
  }
  const sources = Int32Array.from({ length: capacity }, (_, index) => rows[index]?.row ?? 0)
  const shares = new Float32Array(capacity).fill(1 / rows.length, 0, rows.length)
  return {
    'loss.rows': { data: sources, shape: [capacity] },
    'loss.offsets': { data: offsets, shape: [capacity, width] },
    'loss.shares': { data: shares, shape: [capacity, 1] },
  }
}
