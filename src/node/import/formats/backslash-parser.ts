import type { Syntax, TextRecord } from './records.ts'

const CHARACTER_ESCAPES: Record<string, string> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  Z: '\x1a',
  0: '\0',
}
/** Postgres also reads bytes in octal and hexadecimal. A run of them can be one UTF-8 character. */
const BYTE_ESCAPE = /\\(?:[1-3][0-7]{2}|0[0-7]{2}|x[\da-fA-F]{1,2})/g
const POSTGRES_ESCAPE = new RegExp(
  String.raw`\\(?!${BYTE_ESCAPE.source.slice(2)}).|(?:${BYTE_ESCAPE.source})+`,
  'gs',
)
const MYSQL_ESCAPE = /\\./gs
/** Matches a quoted value as far as its closing quote, or to the end of the text if that has not come yet. */
const QUOTED = /"[^"\\]*(?:(?:\\.|"")[^"\\]*)*(?:(")|\\?$)/sy

interface Cell {
  readonly value: string | null
  /** The index of the delimiter or line end after it. */
  readonly end: number
}

/**
 * An incremental parser for the text formats of Postgres's `COPY` and MySQL's `INTO OUTFILE`. CSV parsers
 * cannot read them, because a backslash escapes a delimiter or a line end even outside of quotes.
 */
export class BackslashParser {
  readonly #syntax: Syntax
  readonly #unquoted: RegExp
  #buffer = ''

  constructor(syntax: Syntax) {
    const plain = String.raw`[^${syntax.delimiter}\n\\]*`
    this.#syntax = syntax
    this.#unquoted = new RegExp(String.raw`${plain}(?:\\.${plain})*`, 'sy')
  }

  /** The text of the record that is not complete yet. */
  get pending(): string {
    return this.#buffer
  }

  /** Adds a piece of text, and gives the records that it completes. */
  push(piece: string): TextRecord[] {
    this.#buffer += piece
    const records: TextRecord[] = []
    let start = 0
    for (let record = this.#recordAt(start); record; record = this.#recordAt(start)) {
      records.push(record)
      start += record.raw.length
    }
    this.#buffer = this.#buffer.slice(start)
    return records
  }

  #recordAt(start: number): TextRecord | undefined {
    const cells: (string | null)[] = []
    for (let cell = this.#cellAt(start); cell; cell = this.#cellAt(cell.end + 1)) {
      cells.push(cell.value)
      if (this.#buffer[cell.end] === '\n') return { cells, raw: this.#buffer.slice(start, cell.end + 1) }
    }
    return undefined
  }

  /** Gives undefined if the cell may continue in the next piece. */
  #cellAt(start: number): Cell | undefined {
    if (this.#syntax.quoting && this.#buffer[start] === '"') {
      const [text = '', closingQuote] = this.#matchAt(QUOTED, start)
      const end = start + text.length
      if (!closingQuote || end === this.#buffer.length) return undefined
      if (this.#endsCell(end)) return { value: unquote(text), end }
    }
    const [text = ''] = this.#matchAt(this.#unquoted, start)
    const end = start + text.length
    return this.#endsCell(end) ? { value: this.#unquotedValue(text), end } : undefined
  }

  #unquotedValue(text: string): string | null {
    const { dialect, quoting } = this.#syntax
    if (text === '\\N' || (quoting && text === 'NULL')) return null
    return text.replace(dialect === 'postgres' ? POSTGRES_ESCAPE : MYSQL_ESCAPE, decodeEscape)
  }

  #endsCell(index: number): boolean {
    return this.#buffer[index] === '\n' || this.#buffer[index] === this.#syntax.delimiter
  }

  #matchAt(pattern: RegExp, index: number): readonly (string | undefined)[] {
    pattern.lastIndex = index
    return pattern.exec(this.#buffer) ?? []
  }
}

function unquote(text: string): string {
  return text.slice(1, -1).replace(/\\.|""/gs, (found) => (found === '""' ? '"' : decodeEscape(found)))
}

/** A backslash before any other letter or digit is kept, because neither database would have written it. */
function decodeEscape(text: string): string {
  if (text.length > 2) return Buffer.from((text.match(BYTE_ESCAPE) ?? []).map(byteOf)).toString()
  const character = text.charAt(1)
  return CHARACTER_ESCAPES[character] ?? (/[\p{L}\d]/u.test(character) ? text : character)
}

function byteOf(text: string): number {
  return text[1] === 'x' ? Number.parseInt(text.slice(2), 16) : Number.parseInt(text.slice(1), 8)
}
