import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml'
import type { z } from 'zod'
import { messageOf } from '../../common/errors.ts'
import { excessOf, type KeyPath } from './template-values.ts'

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
    // A template that is referenced twice has its problems found twice.
    const unique = new Map(problems.map((problem) => [describeProblem(problem), problem]))
    super([...unique.keys()].join('\n'))
    this.problems = [...unique.values()]
  }
}

const MAX_CHARACTERS = 512 * 1024

/** The parser's own words for these say what is wrong, but not what to do. */
const REMEDIES: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'tabs cannot indent YAML. Replace them with spaces.',
  RESOURCE_EXHAUSTION: 'the template nests too deep',
}

/** A parsed YAML file that can still say on which line a value stands. */
export class YamlFile {
  readonly name: string
  readonly value: unknown
  readonly #document: Document
  readonly #lines = new LineCounter()

  constructor(name: string, text: string) {
    this.name = name
    if (text.length > MAX_CHARACTERS) {
      const message = `a template may have at most ${MAX_CHARACTERS} characters`
      throw new TemplateError([{ file: name, line: 1, path: '', message }])
    }
    const options = { lineCounter: this.#lines, prettyErrors: false, merge: true, intAsBigInt: true }
    // The parser does not take a lone carriage return for the end of a line.
    this.#document = parseDocument(text.replace(/\r(?!\n)/g, '\n'), options)
    const [error] = this.#document.errors
    if (error) {
      const hint = text.includes('\u00a0')
        ? '. The file has no-break spaces, which YAML does not take for spaces.'
        : ''
      throw new TemplateError([
        this.#problemAt(error.pos[0], [], REMEDIES[error.code] ?? error.message + hint),
      ])
    }
    this.value = this.#plainValue()
  }

  #plainValue(): unknown {
    try {
      // An id that is too long for a number keeps its digits as a text.
      visit(this.#document, {
        Scalar(_key, node) {
          if (typeof node.value !== 'bigint') return
          node.value = Number.isSafeInteger(Number(node.value)) ? Number(node.value) : String(node.value)
        },
      })
      const value = this.#document.toJS()
      const excess = excessOf(value)
      if (excess) throw new Error(excess)
      return value
    } catch (cause) {
      throw new TemplateError([this.problem([], messageOf(cause))])
    }
  }

  problem(path: KeyPath, message: string): Problem {
    return this.#problemAt(this.#offsetOf(path), path, message)
  }

  /** The problems behind a failed validation of the value at `path`. */
  problemsOf(error: z.ZodError, path: KeyPath = []): Problem[] {
    return error.issues.flatMap((issue) => {
      const at = [...path, ...(issue.path as KeyPath)]
      if (issue.code !== 'unrecognized_keys') return this.problem(at, issue.message)
      return issue.keys.map((key) => this.problem([...at, key], 'is not a known key'))
    })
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
