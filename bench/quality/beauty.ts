// Trains the towers on Amazon Beauty and ranks every item for each user's held-out one.
// Usage: node bench/quality/beauty.ts sequences.txt [--test] [--set epochs=10 ...]
import { readFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import type { FeedEvent } from '../../src/common/events/schema.ts'
import { OnnxTowers } from '../../src/common/model/towers.ts'
import type { PostContent, Towers } from '../../src/common/model/types.ts'
import { readLog } from '../../src/node/training/dataset.ts'
import { exportTowers } from '../../src/node/training/export-model.ts'
import { mean } from '../../src/node/training/mean.ts'
import { nodeIndex, nodeRuntime } from '../../src/node/training/node-runtime.ts'
import { settingsSchema } from '../../src/node/training/settings.ts'
import { gainAt } from '../../src/node/training/targets.ts'
import { trainTowers } from '../../src/node/training/train-towers.ts'

/** A fixed catalogue without text or times, and short histories. */
const SETTINGS = {
  dimensions: 64,
  layers: 1,
  history: 12,
  batch: 128,
  negatives: 1024,
  periods: 1,
  idDropout: 0,
  dropout: 0.4,
  tableRows: 16_384,
  userRows: 0,
  minCount: 1,
  epochs: 12,
  learningRate: 0.005,
}

/** The file has no times, so every sequence is made to end at the same one. */
const TEST_TIME = 1_000_000
const VALIDATION_TIME = TEST_TIME - 1

type Sequence = readonly [user: string, ...items: string[]]

function itemOf(id: string): PostContent {
  return { id, authorId: 'shop', text: '' }
}

function* eventsOf(sequences: readonly Sequence[], items: readonly string[]): Iterable<FeedEvent> {
  for (const id of items) yield { type: 'post', id, author_id: itemOf(id).authorId, created_at: 0 }
  for (const [user_id, ...bought] of sequences) {
    for (const [index, post_id] of bought.entries()) {
      yield { type: 'action', user_id, post_id, action: 'buy', at: TEST_TIME - (bought.length - 1 - index) }
    }
  }
}

/** Ranks all items, less the user's earlier ones, for the last item of each sequence. */
async function score(
  towers: Towers,
  sequences: readonly Sequence[],
  items: readonly string[],
): Promise<object> {
  const index = nodeIndex(towers.dimensions)
  for (const [slot, vector] of (await towers.embedPosts(items.map(itemOf))).entries()) index.set(slot, vector)
  const gains: number[] = []
  for (const [user, ...bought] of sequences) {
    const earlier = bought.slice(0, -1)
    const history = earlier.map((id, at) => ({ post: itemOf(id), action: 'buy', at }))
    const viewer = await towers.embedViewer(user, history)
    const best = viewer ? index.nearest(viewer, 10, (slot) => !earlier.includes(items[slot] ?? '')) : []
    gains.push(gainAt(best.findIndex(({ slot }) => items[slot] === bought.at(-1))))
  }
  return { hr10: mean(gains.map(Math.sign)), ndcg10: mean(gains) }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    test: { type: 'boolean' },
    set: { type: 'string', multiple: true, default: [] },
  },
})
const [path] = positionals
if (!path) throw new Error('Name sequences.txt: one user a line, followed by their items in order')
const changed = values.set.map((pair) => pair.split('=')).map(([name, value]) => [name, Number(value)])
const settings = settingsSchema.parse({ ...SETTINGS, ...Object.fromEntries(changed) })

const lines = readFileSync(path, 'utf8').trim().split('\n')
const sequences = lines.map((line) => line.trim().split(' ') as [string, ...string[]])
const items = [...new Set(sequences.flatMap((sequence) => sequence.slice(1)))]
const log = await readLog(eventsOf(sequences, items), TEST_TIME)
const trained = await trainTowers(log, VALIDATION_TIME, settings, {
  onEpoch: (_, curve) => console.log(`epoch ${curve.length}`, JSON.stringify(curve.at(-1))),
})
const { user, system } = process.cpuUsage()
console.log(`Trained in ${Math.round((user + system) / 1e6)} s of processor time.`)

function towersWith(weightBits: 8 | 32): Towers {
  const model = exportTowers(trained, { ...settings, weightBits }, log, {
    source: 'Beauty',
    simulated: false,
  })
  return new OnnxTowers(model, nodeRuntime())
}

const withoutTest = sequences.map(([user, ...bought]): Sequence => [user, ...bought.slice(0, -1)])
console.log('validation', await score(towersWith(8), withoutTest, items))
if (values.test) {
  console.log('test', await score(towersWith(8), sequences, items))
  console.log('test with float32 weights', await score(towersWith(32), sequences, items))
}
