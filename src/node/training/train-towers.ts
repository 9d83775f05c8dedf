import type { Token } from '../../common/model/features.ts'
import type { Feeds } from '../../common/model/inputs.ts'
import type { Vocabulary } from '../../common/model/vocabulary.ts'
import { seededRandom } from '../../common/random.ts'
import { batchInputs, hideFields, planBatches, targetsPerBatch } from './batches.ts'
import { historiesOf, type Log } from './dataset.ts'
import { Dropout } from './dropout.ts'
import { chooseVocabulary, type Example, makeExamples } from './examples.ts'
import { type Fitted, fit, type Hooks, type Task } from './fit.ts'
import { Period, splitIntoPeriods } from './periods.ts'
import type { Settings } from './settings.ts'
import { gainAt } from './targets.ts'
import { contrastiveLoss, TowerGraphs } from './tower-graphs.ts'
import { MASKED } from './transformer.ts'

export interface TrainedTowers extends Fitted {
  readonly vocabulary: Vocabulary
}

/** Learns from what comes before `split`, and validates on the rest. */
export async function trainTowers(
  log: Log,
  split: number,
  settings: Settings,
  hooks: Hooks = {},
): Promise<TrainedTowers> {
  const examples = makeExamples(historiesOf(log, split), settings.history)
  checkUsable(log, examples)
  const periods = splitIntoPeriods(examples, settings)
  const heldOut = [new Period(makeExamples(historiesOf(log), settings.history, split))]
  const vocabulary = chooseVocabulary(examples, settings)
  const encoding = { dimensions: settings.dimensions, vocabulary }
  const dropout = new Dropout(settings.dropout)
  const graphs = new TowerGraphs(settings, vocabulary, dropout.apply)
  const targets = targetsPerBatch(settings)

  const task: Task = {
    stage: 'towers',
    ...contrastiveLoss(graphs.user(settings.batch), graphs.candidate(targets + settings.negatives), targets),
    dropout,
    epochs: settings.epochs,
    learningRate: settings.learningRate,
    plan(random) {
      const hide = (token: Token): Token => hideFields(token, settings.idDropout, random)
      const batches = planBatches(periods, settings, random)
      return batches.map((batch) => () => batchInputs(batch, settings, encoding, random, hide))
    },
    validation() {
      const random = seededRandom(settings.seed)
      const batches = planBatches(heldOut, settings, random)
      return batches.map((batch) => () => batchInputs(batch, settings, encoding, random, (token) => token))
    },
    gains,
  }
  return { vocabulary, ...(await fit(task, settings, hooks)) }
}

/** The NDCG@10 of each target. `logits` is [targets, posts], and each row's target is on the diagonal. */
function gains(logits: Float32Array, feeds: Feeds): number[] {
  const shares = feeds['loss.shares']?.data ?? []
  const offsets = feeds['loss.offsets']?.data ?? []
  const width = logits.length / shares.length
  const found: number[] = []
  for (let row = 0; shares[row]; row++) {
    const targetLogit = logits[row * width + row] ?? 0
    let rank = 0
    for (let cell = row * width; cell < (row + 1) * width; cell++) {
      if ((logits[cell] ?? 0) > targetLogit && offsets[cell] !== MASKED) rank++
    }
    found.push(gainAt(rank))
  }
  return found
}

function checkUsable({ actions }: Log, examples: readonly Example[]): void {
  if (actions.length === 0) {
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
