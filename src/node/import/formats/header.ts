import type { ColumnMatcher } from '../columns.ts'
import { countLineEnds } from '../decode.ts'
import { guessTime } from '../values/dates.ts'
import { isNull } from '../values/read-value.ts'
import { detectDialect } from './dialect.ts'
import { splitRecords } from './records.ts'

const DELIMITERS = [',', '\t', ';', '|', '::']
/** Without a header, these win a tie in this order, since text is less likely to contain the first ones. */
const HEADERLESS_DELIMITERS = ['\t', '::', ',', ';', '|', ' ']
/** Blank lines, comments, and the `sep=` line of Excel. */
const COMMENTS = /^(?:(?:[#%] .*|sep=.)?\n)*/
const LINES_SEARCHED = 30
/** The line with which `pg_dump` starts the rows of a table. */
export const COPY_STATEMENT = /^COPY .+? \((.+)\) FROM stdin;$/m

/** Where the rows of a delimited file start, and what their columns are. */
export interface Layout {
  readonly hasHeader: boolean
  /** How many lines lie before the first row. */
  readonly line: number
  /** How many characters lie before the first row. */
  readonly end: number
  readonly delimiter: string
  readonly columns: readonly string[]
  readonly isPadded: boolean
  readonly isPgDump?: boolean
}

/** Finds the header and the delimiter. `hasHeader` is inferred when it is undefined. */
export function findLayout(sample: string, matcher: ColumnMatcher, hasHeader?: boolean): Layout {
  const dump = pgDumpLayout(sample)
  if (dump) return dump
  const candidates = headerCandidates(sample)
  const named = candidates
    .map((layout) => ({
      layout,
      score: matcher.score(layout.columns),
      width: Math.min(layout.columns.length, 2),
    }))
    .sort((a, b) => b.score - a.score || b.width - a.width)[0]
  if (named && hasHeader !== false && matcher.isComplete(named.layout.columns)) return named.layout

  const { layout, records } = withoutHeader(sample)
  const firstLine = candidates.find(
    ({ line, delimiter }) => line > layout.line && delimiter === layout.delimiter,
  )
  const header = named && named.score > 0 ? named.layout : firstLine
  if (!header) return layout
  return (hasHeader ?? isHeader(header, header.line === firstLine?.line, records, matcher)) ? header : layout
}

function pgDumpLayout(sample: string): Layout | undefined {
  const match = /^(--|SET |COPY )/.test(sample) ? COPY_STATEMENT.exec(sample) : null
  if (!match) return undefined
  const end = match.index + match[0].length + 1
  const columns = (match[1] ?? '').split(', ').map((name) => name.replaceAll('"', ''))
  const line = countLineEnds(sample.slice(0, end))
  return { hasHeader: true, line, end, delimiter: '\t', columns, isPadded: false, isPgDump: true }
}

/** Reads each of the first lines as a header, with each delimiter. */
function headerCandidates(sample: string): Layout[] {
  const candidates: Layout[] = []
  let end = 0
  for (const [index, text] of sample.split('\n', LINES_SEARCHED).entries()) {
    end += text.length + 1
    for (const delimiter of DELIMITERS) {
      const [cells = []] = splitRecords(text, {
        delimiter,
        dialect: 'csv',
        quoting: true,
        isPadded: delimiter !== '\t',
      })
      const names = cells.map((name) => name?.trim() ?? '')
      const columns = names.slice(0, names.findLastIndex((name) => name !== '') + 1)
      const isPadded = delimiter !== '\t' && text.includes(`${delimiter} `)
      if (columns.length > 0)
        candidates.push({ hasHeader: true, line: index + 1, end, delimiter, columns, isPadded })
    }
  }
  return candidates
}

/** Decides about a line that does not name all the required fields. */
function isHeader(
  { columns }: Layout,
  isFirstLine: boolean,
  records: readonly (string | null)[][],
  matcher: ColumnMatcher,
): boolean {
  // pandas names columns 0, 1, 2 when it has no other names, and leaves its index column unnamed.
  const names = columns[0] === '' ? columns.slice(1) : columns
  if (names.every((name, index) => name === String(index))) return matcher.findsNumbersAmong(names)
  if (names.some((name) => isNumberOrTime(name) || isNull(name))) return matcher.score(columns) > 2
  if (!matcher.usesNumbers || matcher.score(columns) > (isFirstLine ? 0 : 1)) return true
  const below = records.slice(1)
  const headsNumbers = (_: string, index: number): boolean =>
    below.every((cells) => isNumberOrTime(cells[index] ?? ''))
  return isFirstLine && below.length > 0 && columns.some(headsNumbers)
}

function isNumberOrTime(text: string): boolean {
  return /^-?\d+([.,]\d+)?$/.test(text.trim()) || guessTime(text.trim()) !== undefined
}

/** Reads a file as rows alone. Lines at the top that lack the delimiter are taken for a title. */
function withoutHeader(sample: string): { layout: Layout; records: (string | null)[][] } {
  const [comments = ''] = COMMENTS.exec(sample) ?? []
  const lines = sample.slice(comments.length).split('\n', LINES_SEARCHED)
  const { delimiter, width } = bestSplit(lines)
  const first = Math.max(
    0,
    lines.findIndex((text) => text.includes(delimiter)),
  )
  const preamble =
    comments +
    lines
      .slice(0, first)
      .map((text) => `${text}\n`)
      .join('')
  const layout = {
    hasHeader: false,
    line: countLineEnds(preamble),
    end: preamble.length,
    delimiter,
    columns: Array.from({ length: width }, (_, index) => String(index + 1)),
    isPadded: delimiter !== '\t' && !(lines[first] ?? '').replaceAll(`${delimiter} `, '').includes(delimiter),
  }
  return { layout, records: splitWith(delimiter, lines.slice(first)).records }
}

/** Chooses the delimiter that splits the most lines into the same number of columns. */
function bestSplit(lines: readonly string[]): Split {
  const splits = HEADERLESS_DELIMITERS.map((delimiter) => splitWith(delimiter, lines))
  return splits.reduce((best, split) => (split.fit > best.fit ? split : best))
}

interface Split {
  readonly delimiter: string
  readonly records: (string | null)[][]
  /** The most common number of columns. */
  readonly width: number
  /** The share of the records that have that width, or 0 if the delimiter splits nothing. */
  readonly fit: number
}

function splitWith(delimiter: string, lines: readonly string[]): Split {
  const text = lines.join('\n')
  const dialect = delimiter === '::' ? 'csv' : detectDialect(text, { delimiter, hasHeader: false })
  const syntax = { delimiter, dialect, quoting: dialect !== 'postgres' && delimiter !== '::' }
  // The last line may end inside a quoted value, which is no reason to lose the records before it.
  const all = splitRecords(text, syntax, { skip_records_with_error: true })
  const records = all.filter((cells) => cells.some((cell) => cell !== ''))
  const groups = [
    ...Map.groupBy(
      records.filter((cells) => cells.length > 1),
      (cells) => cells.length,
    ).values(),
  ]
  const [largest = []] = groups.sort((a, b) => b.length - a.length)
  const width = largest[0]?.length ?? 1
  // Nearly every text has spaces, so they are the delimiter only if nothing else fits half as well.
  const weight = delimiter === ' ' ? 0.5 : 1
  return { delimiter, records, width, fit: width > 1 ? (weight * largest.length) / records.length : 0 }
}
