import { closeSync, openSync, statSync, writeFileSync } from 'node:fs'
import { printable } from './printable.ts'
import type { Rejection } from './read.ts'

/**
 * A file of the rows that were not imported, with reasons. It is created when the first row is rejected.
 * It is JSON Lines, so a row comes back exactly and a spreadsheet cannot take it for a formula.
 */
export class RejectsFile implements Disposable {
  readonly path: string
  #file: number | undefined

  constructor(path: string, inputs: readonly string[]) {
    if (inputs.some((input) => isSameFile(input, path))) {
      throw new Error(`${path} is an input, and the rejects would overwrite it. Name another with --rejects`)
    }
    this.path = path
  }

  /** A row that the deployment refused has no file and line. */
  add(rejection: Partial<Rejection>): void {
    try {
      this.#file ??= openSync(this.path, 'w')
      writeFileSync(this.#file, `${printable(JSON.stringify(rejection))}\n`)
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : cause
      throw new Error(
        `cannot write its bad rows to ${this.path} (${reason}). Name another file with --rejects`,
      )
    }
  }

  [Symbol.dispose](): void {
    if (this.#file !== undefined) closeSync(this.#file)
    this.#file = undefined
  }
}

function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((path) => statSync(path, { throwIfNoEntry: false }))
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino
}
