import { countLineEnds } from '../decode.ts'
import { detectDialect } from './dialect.ts'
import { type Layout, LINES_SEARCHED } from './layout.ts'
import { splitRecords } from './records.ts'

/** The earlier of these wins a tie, since text is less likely to contain it. */
const DELIMITERS = ['\t', '::', ',', ';', '|', ' ']
/** Blank lines, comments, and the `sep=` line of Excel. */
const COMMENTS = /^(?:(?:[#%] .*|sep=.)?\n)*/

/** The first lines of a file, split with one delimiter. */
interface Split {
  readonly delimiter: string
  readonly records: (string | null)[][]
  /** The most common number of columns. */
  readonly width: number
  /** The share of the records that have that width, or 0 if the delimiter splits nothing. */
  readonly fit: number
}

/** Gives the layout that a file has if no line is a header, and its first records. */
export function withoutHeader(sample: string): { layout: Layout; records: (string | null)[][] } {
  const [comments = ''] = COMMENTS.exec(sample) ?? []
  const lines = sample.slice(comments.length).split('\n', LINES_SEARCHED)
  const { delimiter, width } = bestSplit(lines)
  const titles = titleLines(lines, delimiter)
  const rows = lines.slice(titles.length)
  const preamble = comments + titles.map((text) => `${text}\n`).join('')
  const [firstRow = ''] = rows
  const layout = {
    hasHeader: false,
    line: countLineEnds(preamble),
    end: preamble.length,
    delimiter,
    columns: Array.from({ length: width }, (_, index) => String(index + 1)),
    isPadded: delimiter !== '\t' && !firstRow.replaceAll(`${delimiter} `, '').includes(delimiter),
  }
  return { layout, records: splitWith(delimiter, rows).records }
}

/** Gives the lines at the top that have at most one value. A spreadsheet fills them up with empty cells. */
function titleLines(lines: readonly string[], delimiter: string): string[] {
  const firstRow = lines.findIndex((text) => text.split(delimiter).filter(Boolean).length > 1)
  return lines.slice(0, Math.max(0, firstRow))
}

/** Chooses the delimiter that splits the most lines into the same number of columns. */
function bestSplit(lines: readonly string[]): Split {
  const splits = DELIMITERS.map((delimiter) => splitWith(delimiter, lines))
  return splits.reduce((best, split) => (split.fit > best.fit ? split : best))
}

function splitWith(delimiter: string, lines: readonly string[]): Split {
  const text = lines.join('\n')
  const dialect = delimiter === '::' ? 'csv' : detectDialect(text, { delimiter, hasHeader: false })
  const syntax = { delimiter, dialect, quoting: dialect !== 'postgres' && delimiter !== '::' }
  // The last line may end inside a quoted value, which is no reason to lose the records before it.
  const all = splitRecords(text, syntax, { skip_records_with_error: true })
  const records = all.filter((cells) => cells.some((cell) => cell !== ''))
  const widths = records.map((cells) => cells.length).filter((width) => width > 1)
  const groups = Map.groupBy(widths, (width) => width).values()
  const [mostCommon = []] = [...groups].sort((a, b) => b.length - a.length)
  const share = mostCommon.length / Math.max(1, records.length)
  // Nearly every text has spaces, so they are the delimiter only if nothing else fits half as well.
  return { delimiter, records, width: mostCommon[0] ?? 1, fit: delimiter === ' ' ? share / 2 : share }
}
