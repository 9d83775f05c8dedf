import { RANKER_FILE, type RankerSpec } from '../../../common/model/manifest.ts'
import { RANKER_OUTPUT } from '../../../common/model/ranker/ranker.ts'
import { type ExportedModel, versionOf } from '../export-model.ts'
import type { Fitted } from '../fit.ts'
import { toOnnx } from '../graph/onnx.ts'
import type { Settings } from '../settings.ts'
import { predictionsFrom, rankerLogits } from './graph.ts'

/**
 * How many hex digits of the hash make the version. Triton needs a whole number, and this one fits in 32
 * bits.
 */
const VERSION_DIGITS = 7

export function withRanker(
  { files, manifest }: ExportedModel,
  spec: Omit<RankerSpec, 'version'>,
  { weights, curve }: Fitted,
  settings: Settings,
): ExportedModel {
  const output = predictionsFrom(rankerLogits(spec, settings, 1), spec.heads)
  const file = toOnnx({ [RANKER_OUTPUT]: output }, weights, settings.weightBits).slice().buffer
  const version = `${1 + Number.parseInt(versionOf([file], spec).slice(0, VERSION_DIGITS), 16)}`
  return {
    files: { ...files, [RANKER_FILE]: file },
    manifest: {
      ...manifest,
      curves: { ...manifest.curves, ranker: [...curve] },
      ranker: { version, ...spec },
    },
  }
}
