import { isNegativeAction } from '../../../common/events/actions.ts'
import type { Feeds } from '../../../common/model/inputs.ts'
import type { RankerSpec } from '../../../common/model/manifest.ts'
import { isDuration } from '../../../common/model/weighted-score.ts'
import { type Random, shuffled } from '../../../common/random.ts'
import { Dropout } from '../dropout.ts'
import { type Batch, type Fitted, fit, type Hooks, type Task } from '../fit.ts'
import { toOnnx, type Weights } from '../graph/onnx.ts'
import { nodeRuntime } from '../node-runtime.ts'
import type { Settings } from '../settings.ts'
import { gainAt } from '../targets.ts'
import { calibratingShifts, type Scored } from './calibration.ts'
import { type RankerExample, stack } from './examples.ts'
import { HEAD_BIAS, rankerLogits, rankerLoss } from './graph.ts'

type Spec = Omit<RankerSpec, 'version'>

/**
 * How often the viewer's id is hidden, so that the model copes with new users, and how often words and
 * authors are too.
 */
const VIEWER_DROPOUT = 0.3
const POST_DROPOUT = 0.15
/** How many batches are used to estimate each action's base rate, which is the initial bias of its head. */
const BASE_RATE_BATCHES = 50

/** Learns from the examples before `split`, and validates and calibrates on the rest. */
export async function trainRanker(
  examples: readonly RankerExample[],
  split: number,
  spec: Spec,
  settings: Settings,
  hooks: Hooks = {},
): Promise<Fitted> {
  const { rankerBatch: size, rankerCandidates: slots } = settings
  const training = examples.filter(({ at }) => at < split)
  if (training.length === 0) throw new Error('The ranker has nothing to learn from. Lower --validation.')
  const heldOut = inBatches(examples.slice(training.length), size)
  const dropout = new Dropout(settings.rankerDropout)
  const logits = rankerLogits({ ...spec, slots }, settings, size, dropout.apply)

  const task: Task = {
    stage: 'ranker',
    loss: rankerLoss(logits, spec),
    logits,
    dropout,
    epochs: settings.rankerEpochs,
    learningRate: settings.rankerLearningRate,
    start: new Map([[HEAD_BIAS, baseRates(inBatches(training, size), spec)]]),
    plan: (random) =>
      inBatches(shuffled(training, random), size).map((batch) => () => withFeatureDropout(batch(), random)),
    validation: () => heldOut,
    gains: (values, feeds) => gains({ logits: values, feeds }, spec.heads, slots),
  }
  const { weights, curve } = await fit(task, settings, hooks)
  return { curve, weights: await calibrated(weights, heldOut, { ...spec, slots }, settings) }
}

function inBatches(examples: readonly RankerExample[], size: number): Batch[] {
  const batches: Batch[] = []
  for (let first = 0; first < examples.length; first += size) {
    batches.push(() => stack(examples.slice(first, first + size), size))
  }
  return batches
}

function withFeatureDropout(feeds: Feeds, random: Random): Feeds {
  const batch = feeds.viewer_weights?.shape[0] ?? 0
  const hide = (name: string, example: number): void => {
    const data = feeds[name]?.data
    data?.fill(0, (example * data.length) / batch, ((example + 1) * data.length) / batch)
  }
  for (let example = 0; example < batch; example++) {
    const draw = random()
    if (draw < VIEWER_DROPOUT) hide('viewer_weights', example)
    if (draw < POST_DROPOUT) for (const name of ['history_weights', 'candidates_weights']) hide(name, example)
  }
  return feeds
}

function baseRates(batches: readonly Batch[], { heads }: Spec): Float32Array {
  const blank = batches
    .slice(-BASE_RATE_BATCHES)
    .map((batch) => ({ logits: new Float32Array(), feeds: batch() }))
  return calibratingShifts(blank, heads)
}

async function calibrated(
  weights: Weights,
  batches: readonly Batch[],
  spec: Spec,
  settings: Settings,
): Promise<Weights> {
  if (batches.length === 0) return weights
  const graph = toOnnx({ logits: rankerLogits(spec, settings, settings.rankerBatch) }, weights, 32)
  const session = await nodeRuntime(settings.threads)(graph)
  const scored: Scored[] = []
  for (const batch of batches) {
    const feeds = batch()
    scored.push({ feeds, logits: (await session(feeds)).logits ?? new Float32Array() })
  }
  const before = weights.get(HEAD_BIAS) ?? []
  const bias = calibratingShifts(scored, spec.heads).map((shift, head) => shift + (before[head] ?? 0))
  return new Map(weights).set(HEAD_BIAS, bias)
}

/**
 * The NDCG@10 of each chosen post, when candidates are ranked by the summed odds of the positive actions.
 * A sampled negative counts as many times as the number of posts that it represents.
 */
function gains({ logits, feeds }: Scored, heads: readonly string[], slots: number): number[] {
  const wanted = heads.flatMap((name, head) => (isDuration(name) || isNegativeAction(name) ? [] : head))
  const sumAt = (slot: number, cell: (index: number) => number): number =>
    wanted.reduce((total, head) => total + cell(slot * heads.length + head), 0)
  const candidates = Array.from(feeds.loss_offsets?.data ?? [], (offset, slot) => ({
    example: Math.floor(slot / slots),
    standsFor: Math.exp(offset),
    odds: sumAt(slot, (index) => Math.exp(logits[index] ?? 0)),
    chosen: sumAt(slot, (index) => feeds.loss_outcomes?.data[index] ?? 0) > 0,
  }))
  return candidates
    .filter(({ chosen }) => chosen)
    .map(({ example, odds }) => {
      const sameExample = candidates.slice(example * slots, (example + 1) * slots)
      const ahead = sameExample.filter((other) => !other.chosen && other.odds >= odds)
      return gainAt(ahead.reduce((total, { standsFor }) => total + standsFor, 0))
    })
}
