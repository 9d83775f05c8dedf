import { type Random, shuffled } from '../core/random.ts'
import type { Encoding, Token } from '../model/features.ts'
import { type Feeds, padTokens, towerInputs } from '../model/inputs.ts'
import { FIELDS, type Field } from '../model/vocabulary.ts'
import type { Example, Target } from './examples.ts'
import type { Settings } from './settings.ts'
import { MASKED } from './transformer.ts'

/** How often a field is hidden. Most posts worth showing are new, so their ids must not be relied on. */
const DROPOUT: Record<Field, number> = { word: 0, author: 0.5, post: 0.8, user: 0.5, action: 0, surface: 0.3 }
/** How often a post's words and ids are all hidden, as if it came from another community. */
const STRANGE_POSTS = 0.25
/** How often the names of the actions are hidden, as an app's own names would be. */
const STRANGE_ACTIONS = 0.2
/** A batch draws on about this share of the examples, which are neighbours in time. */
const TIME_SPREAD = 0.05

interface Row extends Target {
  readonly userId: string
}

/** The loss grows with the square of this, and half-full histories are usual. */
export function targetsPerBatch({ batch, history }: Settings): number {
  return Math.max(2, Math.ceil(batch / 2)) * history
}

/**
 * Groups the examples to fit the graph's fixed shapes, in random order. A group is from about one time,
 * because against negatives from other years, the towers would learn to tell years apart.
 */
export function planBatches(examples: readonly Example[], settings: Settings, random: Random): Example[][] {
  const batches: Example[][] = []
  let room = 0
  for (const example of roughlyByTime(examples, random)) {
    if (example.targets.length > room || batches.at(-1)?.length === settings.batch) {
      batches.push([])
      room = targetsPerBatch(settings)
    }
    batches.at(-1)?.push(example)
    room -= example.targets.length
  }
  return shuffled(batches, random)
}

function roughlyByTime(examples: readonly Example[], random: Random): Example[] {
  const keyed = examples
    .toSorted((a, b) => a.at - b.at)
    .map((example, index) => ({ example, key: index / examples.length + random() * TIME_SPREAD }))
  return keyed.sort((a, b) => a.key - b.key).map(({ example }) => example)
}

/** The inputs of both towers and of the loss. */
export function batchInputs(
  examples: readonly Example[],
  settings: Settings,
  encoding: Encoding,
  random: Random,
): Feeds {
  const length = settings.history + 1
  const capacity = targetsPerBatch(settings)
  const hide = (token: Token): Token => withDropout(token, random)
  const sequences = examples.flatMap(({ tokens }) => padTokens(tokens.map(hide), length))
  const rows = examples.flatMap(({ userId, targets }, index) =>
    targets.map((target) => ({ ...target, userId, row: index * length + target.row })),
  )
  const posts = rows.map(({ token }) => hide(token))
  return {
    ...towerInputs('user', padTokens(sequences, settings.batch * length), encoding),
    ...towerInputs('candidate', padTokens(posts, capacity), encoding),
    ...lossInputs(rows, capacity),
  }
}

function withDropout({ fields, code }: Token, random: Random): Token {
  const kept = { ...fields }
  for (const field of FIELDS) if (random() < DROPOUT[field]) kept[field] = []
  if (random() < STRANGE_POSTS) Object.assign(kept, { word: [], author: [], post: [] })
  // The first term of the field is the sign of the actions.
  if (random() < STRANGE_ACTIONS) kept.action = kept.action?.slice(0, 1) ?? []
  return { fields: kept, code }
}

function lossInputs(rows: readonly Row[], capacity: number): Feeds {
  const sources = new Int32Array(capacity)
  const offsets = new Float32Array(capacity * capacity).fill(MASKED)
  const labels = new Float32Array(capacity * capacity)
  const byUser = Map.groupBy(rows, (row) => row.userId)
  for (const [index, { row, userId }] of rows.entries()) {
    // A post that the user also chose is no negative, whoever brought it into the batch.
    const chosen = new Set(byUser.get(userId)?.map(({ postId }) => postId))
    rows.forEach(({ postId }, column) => {
      if (column === index || !chosen.has(postId)) offsets[index * capacity + column] = 0
    })
    sources[index] = row
    labels[index * capacity + index] = 1 / rows.length
  }
  return {
    'loss.rows': { data: sources, shape: [capacity] },
    'loss.offsets': { data: offsets, shape: [capacity, capacity] },
    'loss.labels': { data: labels, shape: [capacity, capacity] },
  }
}
