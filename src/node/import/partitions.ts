import { randomUUID } from 'node:crypto'
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const BLOCK_CHARACTERS = 32 * 1024

interface Partition {
  /** Where its earlier lines lie in the file. */
  readonly blocks: { position: number; size: number }[]
  pending: string
}

/** Numbered lists of lines that spill to one temporary file. Memory holds only the last block of each. */
export class Partitions implements Disposable {
  readonly #partitions = new Map<number, Partition>()
  #file: number | undefined
  #size = 0

  append(index: number, line: string): void {
    const partition = this.#partitions.get(index) ?? { blocks: [], pending: '' }
    this.#partitions.set(index, partition)
    partition.pending += `${line}\n`
    if (partition.pending.length >= BLOCK_CHARACTERS) this.#spill(partition)
  }

  *lines(index: number): Generator<string> {
    const { blocks = [], pending = '' } = this.#partitions.get(index) ?? {}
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

  #spill(partition: Partition): void {
    const block = Buffer.from(partition.pending)
    try {
      writeFileSync(this.#open(), block)
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : cause
      throw new Error(`Cannot write a temporary file in ${tmpdir()} (${reason}). TMPDIR names another folder`)
    }
    partition.blocks.push({ position: this.#size, size: block.length })
    partition.pending = ''
    this.#size += block.length
  }

  #open(): number {
    if (this.#file !== undefined) return this.#file
    const path = join(tmpdir(), `freshet-${randomUUID()}`)
    this.#file = openSync(path, 'wx+', 0o600)
    // Unlink the open file, so that the system frees it however the process ends.
    rmSync(path)
    return this.#file
  }
}
