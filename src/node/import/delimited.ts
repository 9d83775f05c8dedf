import { pipeline, Readable } from 'node:stream'
import { CsvError, type Options, parse } from 'csv-parse'
import { parse as parseWhole } from 'csv-parse/sync'
import { countLineEnds } from './decode.ts'
import { MAX_RECORD, type Row, type Table } from './rows.ts'

const DELIMITERS = [',', '\t', ';', '|']
const LINES_SEARCHED = 30

export interface Header {
  readonly line: number
  /** How many characters of the file lie before the first row. */
  readonly end: number
  readonly delimiter: string
  readonly columns: readonly string[]
  /** Whether the file has spaces around its delimiters, which are then no part of a value. */
  readonly isPadded: boolean
}

/** Finds the line and the delimiter that give the best column names. Of equals, the first wins. */
export function findHeader(
  sample: string,
  score: (columns: readonly string[]) => number,
): Header | undefined {
  const candidates: Header[] = []
  let end = 0
  for (const [index, text] of sample.split('\n', LINES_SEARCHED).entries()) {
    end += text.length + 1
    for (const delimiter of DELIMITERS) {
      const names = splitLine(text, delimiter).map((name) => name.trim())
      const columns = names.slice(0, names.findLastIndex((name) => name !== '') + 1)
      const isPadded = delimiter !== '\t' && text.includes(`${delimiter} `)
      if (columns.length > 0) candidates.push({ line: index + 1, end, delimiter, columns, isPadded })
    }
  }
  const width = (header: Header): number => Math.min(header.columns.length, 2)
  return candidates.sort((a, b) => score(b.columns) - score(a.columns) || width(b) - width(a))[0]
}

function splitLine(text: string, delimiter: string, options: Options = { relax_quotes: true }): string[] {
  try {
    return parseWhole(text, { delimiter, ltrim: delimiter !== '\t', ...options })[0] ?? []
  } catch (error) {
    if (error instanceof CsvError) return []
    throw error
  }
}

export function delimitedTable(header: Header, text: AsyncIterable<string>, quoting: boolean): Table {
  return { delimiter: header.delimiter, columns: header.columns, rows: readRows(header, text, quoting) }
}

async function* readRows(header: Header, text: AsyncIterable<string>, quoting: boolean): AsyncGenerator<Row> {
  let nextLine = header.line + 1
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: '\n',
    quote: quoting ? '"' : false,
    ltrim: header.isPadded,
    raw: true,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: MAX_RECORD,
  })
  // A failure reaches the loop below, so the callback has nothing to do.
  const records: AsyncIterable<{ record: string[]; raw: string }> = pipeline(
    Readable.from(after(header.end, text)),
    parser,
    () => {},
  )
  try {
    for await (const { record, raw } of records) {
      const line = nextLine
      nextLine += countLineEnds(raw)
      if (holdsData(record, header)) yield toRow(record, raw.replace(/\n$/, ''), line, header)
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    // The parser runs ahead of this loop, so only it knows where the open record starts.
    const line = header.line + Number(error.lines) - countLineEnds(String(error.raw ?? '').trimEnd())
    throw new Error(
      `a quote near line ${line} is never closed, or the row is longer than 8 MiB. ` +
        'If quotes are plain text in this file, pass --no-quoting',
    )
  }
}

async function* after(characters: number, text: AsyncIterable<string>): AsyncGenerator<string> {
  let remaining = characters
  for await (const piece of text) {
    if (piece.length > remaining) yield piece.slice(remaining)
    remaining = Math.max(0, remaining - piece.length)
  }
}

/** Files that were joined together repeat their header. */
function holdsData(record: readonly string[], { columns }: Header): boolean {
  const isBlank = record.every((cell) => cell.trim() === '')
  return !isBlank && !columns.every((name, index) => record[index]?.trim() === name)
}

function toRow(record: readonly string[], raw: string, line: number, header: Header): Row {
  const cells = header.isPadded ? record.map((cell) => cell.trim()) : record
  return { line, raw, columns: header.columns, cells, problem: findProblem(record, raw, header) }
}

function findProblem(record: readonly string[], raw: string, header: Header): string | undefined {
  // A stray opening quote runs on to the next one, and would hide the rows between inside a text.
  if (raw.includes('\n') && splitLine(raw, header.delimiter, {}).length === 0) {
    const lines = countLineEnds(raw) + 1
    return `has a stray quote that joins ${lines} lines. If quotes are plain text in this file, pass --no-quoting`
  }
  const width = header.columns.length
  const fits = record.length >= width && record.slice(width).every((cell) => cell.trim() === '')
  return fits ? undefined : `has ${record.length} values, but the header has ${width} columns`
}
