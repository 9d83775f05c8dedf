import { randomUUID } from 'node:crypto'
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const BLOCK_CHARACTERS = 32 * 1024

interface Lane {
  /** Where its earlier lines lie in the file. */
  readonly blocks: { position: number; size: number }[]
  pending: string
}

/** Many lists of lines that share one temporary file. Memory holds one block of each. */
export class Lanes implements Disposable {
  readonly #lanes = new Map<number, Lane>()
  #file: number | undefined
  #size = 0

  append(index: number, line: string): void {
    const lane = this.#lanes.get(index) ?? { blocks: [], pending: '' }
    this.#lanes.set(index, lane)
    lane.pending += `${line}\n`
    if (lane.pending.length >= BLOCK_CHARACTERS) this.#spill(lane)
  }

  *lines(index: number): Generator<string> {
    const { blocks = [], pending = '' } = this.#lanes.get(index) ?? {}
    for (const { position, size } of blocks) {
      const block = Buffer.allocUnsafe(size)
      readSync(this.#open(), block, 0, size, position)
      yield* block.toString().split('\n').slice(0, -1)
    }
    yield* pending.split('\n').slice(0, -1)
  }

  [Symbol.dispose](): void {
    if (this.#file !== undefined) closeSync(this.#file)
    this.#file = undefined
  }

  #spill(lane: Lane): void {
    const block = Buffer.from(lane.pending)
    try {
      writeFileSync(this.#open(), block)
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : cause
      throw new Error(`Cannot write a temporary file in ${tmpdir()} (${reason}). TMPDIR names another folder`)
    }
    lane.blocks.push({ position: this.#size, size: block.length })
    lane.pending = ''
    this.#size += block.length
  }

  #open(): number {
    if (this.#file !== undefined) return this.#file
    const path = join(tmpdir(), `freshet-${randomUUID()}`)
    this.#file = openSync(path, 'wx+', 0o600)
    // Without a name, the file goes when the process does, however it ends.
    rmSync(path)
    return this.#file
  }
}
