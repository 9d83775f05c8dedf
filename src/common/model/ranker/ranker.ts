import type { Feeds } from '../inputs.ts'
import { parseManifest, RANKER_FILE, type RankerSpec } from '../manifest.ts'
import type { Session } from '../runtime.ts'
import type { ModelFiles } from '../types.ts'
import { summarizeViewer } from '../viewer-summary.ts'
import { isDuration, type Predictions } from '../weighted-score.ts'
import { RankerEncoder, type RankRequest } from './inputs.ts'

/** The model's name at the endpoint. */
export const RANKER_NAME = 'ranker'

/** The name of the ranker's output, which has the shape [1, slots, heads]. */
export const RANKER_OUTPUT = 'predictions'

/** Blank tensors of the graph's names, types and shapes. */
export type Signature = Readonly<Record<'inputs' | 'outputs', Feeds>>

/**
 * Encodes the ranker's inputs and checks its outputs. The graph itself runs in a session, which may be local
 * or remote.
 */
export class RankerModel {
  readonly spec: RankerSpec
  #encoder: RankerEncoder | undefined

  constructor(spec: RankerSpec) {
    this.spec = spec
  }

  /** Predicts the actions on each candidate. A request may have at most `spec.slots` candidates. */
  async predict(request: RankRequest, session: Session): Promise<Predictions[]> {
    const { heads, slots } = this.spec
    const output = (await session(this.#encode(request)))[RANKER_OUTPUT]
    if (output?.length !== slots * heads.length) {
      throw new Error(`The ranker did not give ${heads.length} predictions for each of ${slots} candidates`)
    }
    return request.candidates.map((_, slot) =>
      Object.fromEntries(
        heads.map((head, index) => [head, checkPrediction(head, output[slot * heads.length + index])]),
      ),
    )
  }

  signature(): Signature {
    const { heads, slots } = this.spec
    return {
      inputs: this.#encode({ reader: summarizeViewer('', 0, []), surface: undefined, candidates: [] }),
      outputs: {
        [RANKER_OUTPUT]: { data: new Float32Array(slots * heads.length), shape: [1, slots, heads.length] },
      },
    }
  }

  #encode(request: RankRequest): Feeds {
    this.#encoder ??= new RankerEncoder(this.spec)
    return this.#encoder.encode(request)
  }
}

export function rankerIn({ manifest, files }: ModelFiles): { ranker: RankerModel; graph: Uint8Array } {
  const spec = parseManifest(manifest).ranker
  const file = files[RANKER_FILE]
  if (!spec || !file) throw new Error(`The model has no ${RANKER_FILE}. Train it again.`)
  return { ranker: new RankerModel(spec), graph: new Uint8Array(file) }
}

function checkPrediction(head: string, value = Number.NaN): number {
  if (Number.isFinite(value) && value >= 0 && (value <= 1 || isDuration(head))) return value
  throw new Error(`The ranker predicted ${value} for ${head}`)
}
