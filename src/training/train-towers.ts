import { seededRandom } from '../core/random.ts'
import type { Vocabulary } from '../model/vocabulary.ts'
import { batchInputs, planBatches, targetsPerBatch } from './batches.ts'
import type { Histories } from './dataset.ts'
import { chooseVocabulary, type Example, makeExamples } from './examples.ts'
import type { Weights } from './graph/onnx.ts'
import { nodeRuntime } from './node-runtime.ts'
import { Optimizer } from './optimizer.ts'
import type { Settings } from './settings.ts'
import { contrastiveLoss, TowerGraphs } from './tower-graphs.ts'

export interface Progress {
  readonly step: number
  readonly steps: number
  readonly loss: number
}

export interface TrainedTowers {
  readonly settings: Settings
  readonly vocabulary: Vocabulary
  readonly weights: Weights
}

const WARM_UP_SHARE = 0.05

/** The same histories and settings give the same weights. */
export async function trainTowers(
  histories: Histories,
  settings: Settings,
  onProgress?: (progress: Progress) => void,
): Promise<TrainedTowers> {
  const examples = makeExamples(histories, settings.history)
  checkUsable(histories, examples)
  const vocabulary = chooseVocabulary(examples, settings)
  const encoding = { dimensions: settings.dimensions, vocabulary }
  const graphs = new TowerGraphs(settings, vocabulary)
  const loss = contrastiveLoss(graphs.user(settings.batch), graphs.candidate(targetsPerBatch(settings)))

  const random = seededRandom(settings.seed)
  const runtime = nodeRuntime(settings.threads)
  const optimizer = await Optimizer.create(loss, { runtime, random, weightDecay: settings.weightDecay })
  const batches = Array.from({ length: settings.epochs }, () =>
    planBatches(examples, settings, random),
  ).flat()
  for (const [index, batch] of batches.entries()) {
    const rate = settings.learningRate * rateFactor((index + 0.5) / batches.length)
    const value = await optimizer.step(batchInputs(batch, settings, encoding, random), rate)
    onProgress?.({ step: index + 1, steps: batches.length, loss: value })
  }
  return { settings, vocabulary, weights: optimizer.state.values }
}

/** Rises to 1, then falls to 0 at the end. */
function rateFactor(done: number): number {
  return Math.min(done / WARM_UP_SHARE, (1 - done) / (1 - WARM_UP_SHARE))
}

function checkUsable(histories: Histories, examples: readonly Example[]): void {
  if (histories.size === 0) {
    throw new Error(
      'There are no usable actions. Training needs actions on posts that are in the data, ' +
        'from before --until if that is given.',
    )
  }
  if (new Set(examples.map(({ userId }) => userId)).size < 2) {
    throw new Error(
      'There are too few usable actions. Training needs at least two users who each showed interest ' +
        "in two or more of other people's posts.",
    )
  }
}
