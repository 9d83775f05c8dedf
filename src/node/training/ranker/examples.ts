import type { Feeds } from '../../../common/model/inputs.ts'
import type { RankerSpec } from '../../../common/model/manifest.ts'
import { RankerEncoder } from '../../../common/model/ranker/inputs.ts'
import { summarizeViewer } from '../../../common/model/viewer-summary.ts'
import { isDuration } from '../../../common/model/weighted-score.ts'
import { type Random, seededRandom } from '../../../common/random.ts'
import type { Log } from '../dataset.ts'
import { type Moment, momentsOf, Outcomes } from '../replay/moments.ts'
import { type SampledPost, sampleNegatives } from '../replay/negative-sampling.ts'
import { Replay } from '../replay/replay.ts'
import type { Settings } from '../settings.ts'
import { MASKED } from '../transformer.ts'
import { DWELL_UNIT } from './graph.ts'

/** The inputs of the ranker and of its loss for one moment, each with a batch size of 1. */
export interface RankerExample {
  readonly at: number
  readonly feeds: Feeds
}

type Spec = Omit<RankerSpec, 'version'>

/** Dwell time is capped, so that a phone that was left open does not dominate the loss. */
const MAX_DWELL_SECONDS = 600

/**
 * Builds the ranker's training examples, oldest first. `historyLength` is how many actions a request would
 * load.
 */
export function makeRankerExamples(
  log: Log,
  spec: Spec,
  settings: Settings,
  historyLength: number,
): RankerExample[] {
  const slots = settings.rankerCandidates
  const encoder = new RankerEncoder({ ...spec, slots })
  const replay = new Replay(log)
  const outcomes = new Outcomes(log)
  const random = seededRandom(settings.seed)
  const moments = momentsOf(log, spec.trainedOn).flatMap((moment) => splitMoment(moment, slots))

  return moments.slice(-settings.rankerExamples).map((moment) => {
    const { userId, at, surface } = moment
    replay.advance(at)
    const sampled = candidatesAt(moment, replay, spec, slots, random)
    const labels = sampled.map(({ post }) =>
      moment.posts.includes(post) ? outcomes.of(userId, post, spec.heads) : [],
    )
    const inputs = encoder.encode({
      reader: summarizeViewer(userId, at, replay.history(userId, historyLength)),
      surface,
      candidates: sampled.map(({ post }) => replay.candidate(userId, post)),
    })
    return { at, feeds: { ...inputs, ...lossInputs(sampled, labels, spec, slots) } }
  })
}

/** Splits a moment into several with at most `size` posts each, which is what one example can hold. */
function splitMoment(moment: Moment, size: number): Moment[] {
  return Array.from({ length: Math.ceil(moment.posts.length / size) }, (_, index) => ({
    ...moment,
    posts: moment.posts.slice(index * size, (index + 1) * size),
  }))
}

function candidatesAt(
  { userId, posts }: Moment,
  replay: Replay,
  spec: Spec,
  slots: number,
  random: Random,
): SampledPost[] {
  if (spec.trainedOn === 'impressions') return posts.map((post) => ({ post, offset: 0 }))
  return posts.flatMap((post) => sampleNegatives(replay, userId, post, slots - 1, random))
}

function lossInputs(
  sampled: readonly SampledPost[],
  labels: readonly number[][],
  { heads }: Spec,
  slots: number,
): Feeds {
  // An empty slot's logit is so low that it adds nothing to the loss.
  const offsets = Float32Array.from({ length: slots }, (_, slot) => sampled[slot]?.offset ?? MASKED)
  const outcomes = new Float32Array(slots * heads.length)
  for (const [slot, values] of labels.entries()) {
    const scaled = values.map((value, head) =>
      isDuration(heads[head] ?? '') ? Math.min(value, MAX_DWELL_SECONDS) / DWELL_UNIT : value,
    )
    outcomes.set(scaled, slot * heads.length)
  }
  return {
    loss_offsets: { data: offsets, shape: [1, slots, 1] },
    loss_outcomes: { data: outcomes, shape: [1, slots, heads.length] },
  }
}

/** Joins examples along the batch axis. A short batch is filled with examples that have no candidates. */
export function stack(examples: readonly RankerExample[], batch: number): Feeds {
  const feeds: Feeds = {}
  for (const [name, { data: first, shape }] of Object.entries(examples[0]?.feeds ?? {})) {
    const length = batch * first.length
    const data = first instanceof Int32Array ? new Int32Array(length) : new Float32Array(length)
    if (name === 'loss_offsets') data.fill(MASKED)
    for (const [index, example] of examples.entries()) {
      data.set(example.feeds[name]?.data ?? [], index * first.length)
    }
    feeds[name] = { data, shape: shape.with(0, batch) }
  }
  return feeds
}
