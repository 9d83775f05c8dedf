import type { Feeds } from '../../common/model/inputs.ts'
import type { EpochRecord } from '../../common/model/manifest.ts'
import { type Random, seededRandom } from '../../common/random.ts'
import type { Checkpoint, Checkpoints } from './checkpoints.ts'
import type { Dropout } from './dropout.ts'
import type { Weights } from './graph/onnx.ts'
import type { Tensor } from './graph/tensor.ts'
import { mean } from './mean.ts'
import { nodeRuntime } from './node-runtime.ts'
import { Optimizer } from './optimizer.ts'
import type { Settings } from './settings.ts'

/** Builds the inputs of one batch on demand, because all the batches of an epoch would not fit in memory. */
export type Batch = () => Feeds

/** One model to train. */
export interface Task {
  readonly stage: 'towers' | 'ranker'
  readonly loss: Tensor
  readonly logits: Tensor
  readonly dropout: Dropout
  readonly epochs: number
  readonly learningRate: number
  /** Initial values for some of the weights. */
  readonly start?: Weights
  /** The batches of one epoch. */
  plan(random: Random): Batch[]
  validation(): Batch[]
  /** The NDCG@10 of each target in a validation batch, among that batch's negatives. */
  gains(logits: Float32Array, feeds: Feeds): number[]
}

export interface Progress {
  readonly stage: Task['stage']
  readonly epoch: number
  readonly epochs: number
  /** The number of the step within its epoch. */
  readonly step: number
  readonly steps: number
  readonly loss: number
}

export interface Hooks {
  readonly checkpoints?: Checkpoints
  onProgress?(progress: Progress): void
  onEpoch?(stage: Task['stage'], curve: readonly EpochRecord[]): void
}

export interface Fitted {
  readonly weights: Weights
  readonly curve: readonly EpochRecord[]
}

const WARM_UP_SHARE = 0.05
const SEEDS_PER_RUN = 10_007

/**
 * Trains with early stopping, and returns the best epoch's weights. A resumed run ends with the same ones as
 * an unbroken run.
 */
export async function fit(task: Task, settings: Settings, hooks: Hooks): Promise<Fitted> {
  const optimizer = await Optimizer.create(task.loss, {
    runtime: nodeRuntime(settings.threads),
    random: seededRandom(settings.seed),
    weightDecay: settings.weightDecay,
    start: task.start,
  })
  const saved = await hooks.checkpoints?.load(task.stage)
  if (saved) optimizer.state = saved.state
  let { best, curve }: Omit<Checkpoint, 'state'> = saved ?? { best: optimizer.state.values, curve: [] }
  const forward = await optimizer.forward({ loss: task.loss, logits: task.logits })

  while (curve.length < task.epochs && epochsSinceBest(curve) < settings.patience) {
    const random = seededRandom(settings.seed * SEEDS_PER_RUN + curve.length)
    const loss = await runEpoch(task, optimizer, curve.length, random, hooks)
    curve = [...curve, { loss, ...(await validate(task, forward)) }]
    if (epochsSinceBest(curve) === 0) best = optimizer.state.values
    await hooks.checkpoints?.save(task.stage, { state: optimizer.state, best, curve })
    hooks.onEpoch?.(task.stage, curve)
  }
  return { weights: best, curve }
}

/** In a tie, as when there is nothing to validate on, the later epoch counts as better. */
function epochsSinceBest(curve: readonly EpochRecord[]): number {
  const scores = curve.map(({ validationNdcg = 0 }) => validationNdcg)
  return scores.length - 1 - scores.lastIndexOf(Math.max(...scores))
}

async function runEpoch(
  { stage, epochs, learningRate, dropout, plan }: Task,
  optimizer: Optimizer,
  done: number,
  random: Random,
  { onProgress }: Hooks,
): Promise<number> {
  const batches = plan(random)
  let total = 0
  for (const [index, batch] of batches.entries()) {
    const epochsDone = done + (index + 0.5) / batches.length
    const rate = learningRate * rateFactor(epochsDone / epochs)
    total += await optimizer.step({ ...batch(), ...dropout.feeds(random) }, rate)
    const step = index + 1
    onProgress?.({ stage, epoch: done + 1, epochs, step, steps: batches.length, loss: total / step })
  }
  return total / batches.length
}

async function validate(
  task: Task,
  forward: Awaited<ReturnType<Optimizer['forward']>>,
): Promise<Omit<EpochRecord, 'loss'>> {
  const losses: number[] = []
  const gains: number[] = []
  const undropped = task.dropout.feeds()
  for (const batch of task.validation()) {
    const feeds = batch()
    const { loss = [], logits = new Float32Array() } = await forward({ ...feeds, ...undropped })
    losses.push(...loss)
    gains.push(...task.gains(logits, feeds))
  }
  return gains.length > 0 ? { validationLoss: mean(losses), validationNdcg: mean(gains) } : {}
}

/**
 * The learning rate schedule, by the share of training that is done: a linear warm-up to 1, then a linear
 * decay to 0.
 */
function rateFactor(done: number): number {
  return Math.min(done / WARM_UP_SHARE, (1 - done) / (1 - WARM_UP_SHARE))
}
