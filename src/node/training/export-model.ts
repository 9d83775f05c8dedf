import { createHash } from 'node:crypto'
import { type Manifest, MODEL_FORMAT, TOWER_FILES } from '../../common/model/manifest.ts'
import { TOWER_OUTPUT } from '../../common/model/towers.ts'
import type { ModelFiles } from '../../common/model/types.ts'
import { encodeVocabulary } from '../../common/model/vocabulary.ts'
import { historiesOf, type Log } from './dataset.ts'
import { toOnnx } from './graph/onnx.ts'
import type { Tensor } from './graph/tensor.ts'
import type { Settings } from './settings.ts'
import { TowerGraphs } from './tower-graphs.ts'
import type { TrainedTowers } from './train-towers.ts'

export interface ExportedModel extends ModelFiles {
  readonly manifest: Manifest
}

export type Origin = Pick<Manifest['trainedOn'], 'source' | 'simulated'>

/**
 * How many posts the exported tower embeds at once. It is small, because most calls have one post but pay for
 * all.
 */
const POST_BATCH = 16
const VERSION_DIGITS = 16

/** Exports the two towers as a model that has no ranker yet. */
export function exportTowers(
  trained: TrainedTowers,
  settings: Settings,
  log: Log,
  origin: Origin,
): ExportedModel {
  const { vocabulary, weights, curve } = trained
  const graphs = new TowerGraphs(settings, vocabulary)
  const serialize = (output: Tensor): ArrayBuffer =>
    toOnnx({ [TOWER_OUTPUT]: output }, weights, settings.weightBits).slice().buffer
  const files = {
    [TOWER_FILES.candidate]: serialize(graphs.candidate(POST_BATCH)),
    [TOWER_FILES.user]: serialize(graphs.user(1)),
  }
  const features = {
    dimensions: settings.dimensions,
    history: settings.history,
    postBatch: POST_BATCH,
    // Apply a simulated model's learned part only to its own authors, since it says little about real posts.
    knownAuthorsOnly: origin.simulated,
    vocabulary: encodeVocabulary(vocabulary),
  }
  const version = versionOf(Object.values(files), features)
  const curves = { towers: [...curve] }
  return {
    files,
    manifest: { format: MODEL_FORMAT, version, ...describe(log, origin), settings, curves, features },
  }
}

export function versionOf(files: readonly ArrayBuffer[], features: object): string {
  const hash = createHash('sha256').update(JSON.stringify([MODEL_FORMAT, features]))
  for (const file of files) hash.update(new Uint8Array(file))
  return hash.digest('hex').slice(0, VERSION_DIGITS)
}

function describe(log: Log, origin: Origin): Pick<Manifest, 'actions' | 'trainedOn'> {
  const histories = historiesOf(log)
  const engagements = [...histories.values()].flat()
  return {
    actions: [...new Set(engagements.flatMap(({ actions }) => [...actions]))].sort(),
    trainedOn: {
      ...origin,
      users: histories.size,
      posts: new Set(engagements.map(({ post }) => post.id)).size,
      engagements: engagements.length,
      from: new Date(log.actions[0]?.at ?? 0).toISOString(),
      to: new Date(log.actions.at(-1)?.at ?? 0).toISOString(),
    },
  }
}
