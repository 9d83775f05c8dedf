import { countLineEnds } from '../decode.ts'
import { MAX_RECORD } from '../rows.ts'
import type { JsonText } from './json-lines.ts'

/**
 * Matches a string, a bracket or a literal. A string that is not closed yet matches to the end of the
 * text.
 */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?$)|[{}[\]]|[^\s"{}[\],:;]+/gs

/** The keys of the first object in a text, which may be cut short. */
export interface Outline {
  readonly keys: readonly string[]
  /** The keys whose value is an array of objects. */
  readonly lists: readonly string[]
  /** Whether another value follows the object, as in JSON Lines. */
  readonly isFollowed: boolean
}

export function outlineOf(sample: string): Outline {
  const keys: string[] = []
  const lists: string[] = []
  let depth = 0
  for (const { 0: token, index } of sample.matchAll(TOKEN)) {
    if (depth === 0 && keys.length > 0) return { keys, lists, isFollowed: true }
    const rest = depth === 1 ? sample.slice(index + token.length) : ''
    if (/^\s*:/.test(rest)) keys.push(token.slice(1, -1))
    if (/^\s*:\s*\[\s*\{/.test(rest)) lists.push(token.slice(1, -1))
    depth += depthChange(token)
  }
  return { keys, lists, isFollowed: false }
}

/**
 * Streams the rows of a JSON document without holding all of it. With a `listKey`, they are the items of
 * the array under that key. Without one, they are the items of a top-level array, or top-level objects.
 */
export async function* splitJsonDocument(
  text: AsyncIterable<string>,
  listKey?: string,
  firstLine = 1,
): AsyncGenerator<JsonText> {
  const splitter = new Splitter(listKey, firstLine)
  for await (const piece of text) yield* splitter.push(piece)
  yield* splitter.push('\n')
  splitter.end()
}

function depthChange(token: string): number {
  if (token === '{' || token === '[') return 1
  return token === '}' || token === ']' ? -1 : 0
}

/** Finds where rows start and end by counting brackets. Parsing them is left to `JSON.parse`. */
class Splitter {
  readonly #listKey: string | undefined
  #buffer = ''
  /** The number of the line on which the buffer starts. */
  #line: number
  /** How much of the buffer has been scanned. */
  #scanned = 0
  #depth = 0
  #previousToken = ''
  /** The depth of the items of the array that is being read. */
  #listDepth: number | undefined
  /** The depth of the row that is being read. Such a row is at the start of the buffer. */
  #rowDepth: number | undefined

  constructor(listKey: string | undefined, firstLine: number) {
    this.#listKey = listKey
    this.#line = firstLine
  }

  *push(piece: string): Generator<JsonText> {
    this.#buffer += piece
    for (let token = this.#nextToken(); token !== undefined; token = this.#nextToken()) {
      if (this.#rowDepth === undefined) this.#readOutsideRow(token)
      this.#depth += depthChange(token)
      if (this.#depth < 0) throw this.#error('a bracket is closed that was never opened')
      if (this.#depth !== this.#rowDepth) continue
      yield { line: this.#line, raw: this.#buffer.slice(0, this.#scanned) }
      this.#rowDepth = undefined
    }
    if (this.#buffer.length > MAX_RECORD) throw this.#error('a value is longer than 8 MiB')
  }

  end(): void {
    const isOpen = this.#depth > 0 || this.#buffer.slice(this.#scanned).includes('"')
    if (isOpen) throw this.#error('it is cut short, or a bracket or quote is never closed')
  }

  /** A token at the very end of the buffer may continue in the next piece, so it is left for then. */
  #nextToken(): string | undefined {
    TOKEN.lastIndex = this.#scanned
    const token = TOKEN.exec(this.#buffer)?.[0]
    const end = TOKEN.lastIndex
    TOKEN.lastIndex = 0
    if (token === undefined || end === this.#buffer.length) return undefined
    this.#scanned = end
    return token
  }

  #readOutsideRow(token: string): void {
    this.#discard(this.#scanned - token.length)
    const isTopLevel = this.#listKey === undefined && this.#depth === 0
    const followsListKey = this.#depth === 1 && this.#previousToken === JSON.stringify(this.#listKey)
    this.#previousToken = token
    if (this.#depth === this.#listDepth) {
      if (depthChange(token) < 0) this.#listDepth = undefined
      else this.#rowDepth = this.#depth
    } else if (token === '[' && (isTopLevel || followsListKey)) this.#listDepth = this.#depth + 1
    else if (isTopLevel) this.#rowDepth = 0
  }

  #discard(characters: number): void {
    this.#line += countLineEnds(this.#buffer.slice(0, characters))
    this.#buffer = this.#buffer.slice(characters)
    this.#scanned -= characters
  }

  #error(problem: string): Error {
    return new Error(`it is not a valid JSON document: near line ${this.#line}, ${problem}`)
  }
}
