import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml'
import type { z } from 'zod'
import { messageOf } from '../../common/errors.ts'
import { type KeyPath, sizeLimitError } from './template-values.ts'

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
    // Remove duplicates, because a template that is referenced twice has its problems found twice.
    const unique = new Map(problems.map((problem) => [describeProblem(problem), problem]))
    super([...unique.keys()].join('\n'))
    this.problems = [...unique.values()]
  }
}

const MAX_CHARACTERS = 512 * 1024

/** Replacements for the parser's messages, by error code, where its own do not say how to fix the mistake. */
const PARSER_MESSAGES: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'tabs cannot indent YAML. Replace them with spaces.',
  RESOURCE_EXHAUSTION: 'the template nests too deep',
}

/** A parsed YAML file that remembers the line of each value, for error messages. */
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
    // Convert lone carriage returns, because the parser does not treat them as line ends.
    this.#document = parseDocument(text.replace(/\r(?!\n)/g, '\n'), options)
    const [error] = this.#document.errors
    if (error) {
      const hint = text.includes('\u00a0')
        ? '. The file has no-break spaces, which YAML does not take for spaces.'
        : ''
      throw new TemplateError([
        this.#problemAt(error.pos[0], [], PARSER_MESSAGES[error.code] ?? error.message + hint),
      ])
    }
    this.value = this.#plainValue()
  }

  #plainValue(): unknown {
    try {
      // Keep an integer that is too large for a number as a string, so that a long id keeps its digits.
      visit(this.#document, {
        Scalar(_key, node) {
          if (typeof node.value !== 'bigint') return
          node.value = Number.isSafeInteger(Number(node.value)) ? Number(node.value) : String(node.value)
        },
      })
      const value = this.#document.toJS()
      const tooLarge = sizeLimitError(value)
      if (tooLarge) throw new Error(tooLarge)
      return value
    } catch (cause) {
      throw new TemplateError([this.problem([], messageOf(cause))])
    }
  }

  problem(path: KeyPath, message: string): Problem {
    return this.#problemAt(this.#offsetOf(path), path, message)
  }

  /** Converts the error from validating the value at `path` into problems with line numbers. */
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

  /** Finds the offset of a key in the text. For a missing key, it gives that of the nearest parent. */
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
