import { pipeline, Readable } from 'node:stream'
import { CsvError, type Options, parse } from 'csv-parse'
import { parse as parseWhole } from 'csv-parse/sync'
import { countLineEnds } from '../decode.ts'
import type { Dialect } from '../options.ts'
import { MAX_RECORD } from '../rows.ts'
import { BackslashParser } from './backslash-parser.ts'

/** How the records of a delimited file are written. */
export interface Syntax {
  readonly delimiter: string
  readonly dialect: Dialect
  /** Whether double quotes enclose values. */
  readonly quoting: boolean
  /** Whether there are spaces around the delimiters, which are then no part of a value. */
  readonly isPadded?: boolean
}

export interface TextRecord {
  readonly cells: readonly (string | null)[]
  /** Its text in the file, with the line end. */
  readonly raw: string
}

/** Splits a text into records. `firstLine` is the number of its first line, for error messages. */
export function readRecords(
  text: AsyncIterable<string>,
  syntax: Syntax,
  firstLine: number,
): AsyncGenerator<TextRecord> {
  return syntax.dialect === 'csv' ? readCsv(text, syntax, firstLine) : readEscaped(text, syntax, firstLine)
}

/** Splits a short text into records. It gives none if the text is not valid in that syntax. */
export function splitRecords(text: string, syntax: Syntax, options: Options = {}): (string | null)[][] {
  if (syntax.dialect !== 'csv') {
    return new BackslashParser(syntax).push(`${text}\n`).map(({ cells }) => [...cells])
  }
  try {
    return parseWhole(text, { ...csvOptions(syntax), ...options })
  } catch (error) {
    if (error instanceof CsvError) return []
    throw error
  }
}

function csvOptions({ delimiter, quoting, isPadded = false }: Syntax): Options {
  return {
    delimiter,
    record_delimiter: '\n',
    quote: quoting ? '"' : false,
    ltrim: isPadded,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: MAX_RECORD,
  }
}

async function* readCsv(
  text: AsyncIterable<string>,
  syntax: Syntax,
  firstLine: number,
): AsyncGenerator<TextRecord> {
  // A failure reaches the loop below, so the callback has nothing to do.
  const records: AsyncIterable<{ record: string[]; raw: string }> = pipeline(
    Readable.from(text),
    parse({ ...csvOptions(syntax), raw: true }),
    () => {},
  )
  try {
    for await (const { record, raw } of records) {
      // The parser's raw text has only the first character of a longer delimiter. Such files have no quoting.
      yield { cells: record, raw: syntax.delimiter.length > 1 ? `${record.join(syntax.delimiter)}\n` : raw }
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    // The parser runs ahead of this loop, so only it knows where the open record starts.
    throw unclosedQuote(
      firstLine - 1 + Number(error.lines) - countLineEnds(String(error.raw ?? '').trimEnd()),
    )
  }
}

async function* readEscaped(
  text: AsyncIterable<string>,
  syntax: Syntax,
  firstLine: number,
): AsyncGenerator<TextRecord> {
  const parser = new BackslashParser(syntax)
  let line = firstLine
  for await (const piece of text) {
    line += countLineEnds(piece)
    yield* parser.push(piece)
    if (parser.pending.length > MAX_RECORD) throw unclosedQuote(line - countLineEnds(parser.pending))
  }
  line -= countLineEnds(parser.pending)
  yield* parser.push('\n')
  if (parser.pending !== '') throw unclosedQuote(line)
}

function unclosedQuote(line: number): Error {
  return new Error(
    `a quote near line ${line} is never closed, or the row is cut short or longer than 8 MiB. ` +
      'If quotes are plain text in this file, pass --no-quoting. If a database wrote it, pass --dialect',
  )
}
