import { existsSync } from 'node:fs'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'
import type { EpochRecord } from '../../common/model/manifest.ts'
import type { Weights } from './graph/onnx.ts'
import type { OptimizerState } from './optimizer.ts'

/** The state of one stage of training, the towers or the ranker, at the end of an epoch. */
export interface Checkpoint {
  readonly state: OptimizerState
  /** The weights of the epoch that did best on validation. */
  readonly best: Weights
  readonly curve: readonly EpochRecord[]
}

/** Keeps the latest checkpoint of each stage in a folder. */
export class Checkpoints {
  readonly #folder: string
  readonly #run: string

  /** `run` identifies the data and the settings. */
  constructor(folder: string, run: string) {
    this.#folder = folder
    this.#run = run
  }

  async load(stage: string): Promise<Checkpoint | undefined> {
    const path = join(this.#folder, stage)
    if (!existsSync(path)) return undefined
    const { run, checkpoint } = deserialize(await readFile(path))
    if (run === this.#run) return checkpoint
    throw new Error(`${path} comes from other data or settings. Leave out --resume to start again.`)
  }

  /** Writes to a temporary file and renames it, so that an interruption cannot leave half a checkpoint. */
  async save(stage: string, checkpoint: Checkpoint): Promise<void> {
    const path = join(this.#folder, stage)
    await mkdir(this.#folder, { recursive: true })
    await writeFile(`${path}.new`, serialize({ run: this.#run, checkpoint }))
    await rename(`${path}.new`, path)
  }
}
