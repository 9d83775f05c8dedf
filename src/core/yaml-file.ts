import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml'
import type { z } from 'zod'
import { messageOf } from './errors.ts'

export type KeyPath = readonly (string | number)[]

/** Something wrong with a template or with `feeds.yml`. */
export interface Problem {
  readonly file: string
  readonly line: number
  /** The keys that lead to it, joined by dots. */
  readonly path: string
  readonly message: string
}

export function describeProblem({ file, line, path, message }: Problem): string {
  return `${file}:${line}: ${path ? `${path}: ` : ''}${message}`
}

export class TemplateError extends Error {
  override readonly name = 'TemplateError'
  readonly problems: readonly Problem[]

  constructor(problems: readonly Problem[]) {
    super(problems.map(describeProblem).join('\n'))
    this.problems = problems
  }
}

/** A parsed YAML file that can still say on which line a value stands. */
export class YamlFile {
  readonly name: string
  readonly value: unknown
  readonly #document: Document
  readonly #lines = new LineCounter()

  constructor(name: string, text: string) {
    this.name = name
    this.#document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, merge: true })
    const [error] = this.#document.errors
    if (error) throw new TemplateError([this.#problemAt(error.pos[0], [], error.message)])
    try {
      this.value = this.#document.toJS()
    } catch (cause) {
      throw new TemplateError([this.problem([], messageOf(cause))])
    }
  }

  problem(path: KeyPath, message: string): Problem {
    return this.#problemAt(this.#offsetOf(path), path, message)
  }

  /** The problems behind a failed validation of the value at `path`. */
  problemsOf(error: z.ZodError, path: KeyPath = []): Problem[] {
    return error.issues.map((issue) => this.problem([...path, ...(issue.path as KeyPath)], issue.message))
  }

  #problemAt(offset: number, path: KeyPath, message: string): Problem {
    return { file: this.name, line: this.#lines.linePos(offset).line || 1, path: path.join('.'), message }
  }

  /** A key that is missing is reported where its map stands. */
  #offsetOf(path: KeyPath): number {
    if (path.length === 0) return this.#document.contents?.range?.[0] ?? 0
    const parentPath = path.slice(0, -1)
    const parent = this.#document.getIn(parentPath, true)
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
      : this.#document.getIn(path, true)
    return isNode(node) && node.range ? node.range[0] : this.#offsetOf(parentPath)
  }
}
