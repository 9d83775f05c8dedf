import type { ColumnMatcher } from '../columns.ts'
import { countLineEnds } from '../decode.ts'
import { guessTime } from '../values/dates.ts'
import { isNull } from '../values/read-value.ts'
import { withoutHeader } from './headerless.ts'
import { type Layout, LINES_SEARCHED } from './layout.ts'
import { splitRecords } from './records.ts'

const DELIMITERS = [',', '\t', ';', '|', '::']
/** The line with which `pg_dump` starts the rows of a table. */
export const COPY_STATEMENT = /^COPY .+? \((.+)\) FROM stdin;$/m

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

/** Decides whether a line is the header although it does not name all the required fields. */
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
