import type { ColumnMatcher } from '../columns.ts'
import { countLineEnds } from '../decode.ts'
import type { DataOptions } from '../options.ts'
import { peek, skip } from '../peek.ts'
import { type Notify, type Row, SAMPLE_CHARACTERS, type Table } from '../rows.ts'
import { detectDialect, escapesIn, hasPlainBackslash, usesQuotes } from './dialect.ts'
import { checkDialect } from './dialect-check.ts'
import { COPY_STATEMENT, findLayout } from './header.ts'
import type { Layout } from './layout.ts'
import { readRecords, type Syntax, splitRecords, type TextRecord } from './records.ts'
import { refuseTextFormats } from './unsupported.ts'

/** The rules and row counts that `psql`, `mysql` and `sqlite3` print around a table. */
const DECORATION = /^(?:[+|]?[ :]?-{2,}[-+|: ]*|\(\d+ rows?\))$/
/** Postgres ends the rows of a table with this line. */
const END_OF_DATA = '\\.\n'

/** Opens CSV, TSV or a database's text export. `sample` is the start of `text`. */
export async function openDelimited(
  sample: string,
  text: AsyncIterable<string>,
  matcher: ColumnMatcher,
  options: DataOptions,
  notify: Notify,
): Promise<Table> {
  const layout = findLayout(sample, matcher, options.header)
  const { hasHeader, columns, line, end, isPgDump } = layout
  // The column list of an SQL statement can pass for a header.
  const isSql = /^(INSERT INTO|CREATE TABLE) /im.test(sample.slice(0, end))
  if (!isPgDump && (isSql || !matcher.isComplete(columns))) refuseTextFormats(sample)
  if (!hasHeader) notify(`it has no header, so line ${line + 1} is its first row`)
  else if (line > 1) notify(`the header is on line ${line}, so the lines above it are skipped`)

  const syntax = syntaxOf(sample.slice(end), layout, options)
  const isInferred = options.dialect === undefined && !isPgDump && layout.delimiter !== '::'
  if (isInferred) reportDialect(sample.slice(end), syntax, notify)
  const records = readRecords(skip(end, text), syntax, line + 1)
  const checked = isInferred
    ? checkDialect(records, syntax.dialect, { ...layout, quoting: options.quoting })
    : records
  const rows = await peek(toRows(checked, layout, syntax), SAMPLE_CHARACTERS, (row) => row.raw.length)
  return {
    delimiter: syntax.delimiter,
    dialect: syntax.dialect,
    hasHeader,
    columns,
    sample: rows.head,
    rows: rows.all,
  }
}

function syntaxOf(sample: string, layout: Layout, options: DataOptions): Syntax {
  const { delimiter, isPadded, isPgDump } = layout
  if (delimiter === '::') return { delimiter, isPadded, dialect: 'csv', quoting: false }
  const dialect = isPgDump
    ? 'postgres'
    : (options.dialect ?? detectDialect(sample, { ...layout, quoting: options.quoting }))
  // MySQL encloses values only when it is asked to, which with tabs it seldom is.
  const isMysqlQuoted = dialect === 'mysql' && (delimiter !== '\t' || usesQuotes(sample, delimiter))
  return {
    delimiter,
    isPadded,
    dialect,
    quoting: options.quoting !== false && (dialect === 'csv' || isMysqlQuoted),
  }
}

function reportDialect(sample: string, { dialect, delimiter }: Syntax, notify: Notify): void {
  if (escapesIn(sample).length === 0) return
  if (dialect !== 'csv') {
    notify('its backslashes are read as the escapes of Postgres or MySQL. --dialect csv keeps them as text')
  } else if (delimiter === '\t' && !hasPlainBackslash(sample)) {
    notify(
      'its backslashes are kept as text. If Postgres or MySQL wrote it, pass --dialect postgres or mysql',
    )
  }
}

async function* toRows(
  records: AsyncIterable<TextRecord>,
  layout: Layout,
  syntax: Syntax,
): AsyncGenerator<Row> {
  let nextLine = layout.line + 1
  let isAfterDump = false
  for await (const record of records) {
    const line = nextLine
    nextLine += countLineEnds(record.raw)
    if (isAfterDump && COPY_STATEMENT.test(record.raw)) {
      throw new Error(
        'it is an SQL dump of several tables. Dump each to its own file with pg_dump --table NAME',
      )
    }
    if (record.raw === END_OF_DATA) isAfterDump = layout.isPgDump === true
    else if (!isAfterDump && holdsData(record, layout)) yield toRow(record, line, layout, syntax)
  }
}

/** Blank lines and decoration hold no data. Nor does the header, which files that were joined repeat. */
function holdsData({ cells, raw }: TextRecord, { columns, hasHeader }: Layout): boolean {
  if (cells.every(isBlank) || DECORATION.test(raw.trim())) return false
  return !hasHeader || !columns.every((name, index) => cells[index]?.trim() === name)
}

function toRow(record: TextRecord, line: number, layout: Layout, syntax: Syntax): Row {
  const raw = record.raw.replace(/\n$/, '')
  const cells = layout.isPadded ? record.cells.map((cell) => cell?.trim()) : record.cells
  const problem = findStrayQuote(raw, syntax) ?? findWrongWidth(record, layout)
  return { line, raw, columns: layout.columns, cells, problem }
}

/** A stray opening quote runs on to the next one, and would hide the rows between them inside a text. */
function findStrayQuote(raw: string, syntax: Syntax): string | undefined {
  if (syntax.dialect !== 'csv' || !raw.includes('\n')) return undefined
  const isPadded = syntax.delimiter !== '\t'
  if (splitRecords(raw, { ...syntax, isPadded }, { relax_quotes: false }).length > 0) return undefined
  const lines = countLineEnds(raw) + 1
  return `has a stray quote that joins ${lines} lines. If quotes are plain text in this file, pass --no-quoting`
}

function findWrongWidth({ cells }: TextRecord, { columns, hasHeader }: Layout): string | undefined {
  const width = columns.length
  if (cells.length >= width && cells.slice(width).every(isBlank)) return undefined
  return `has ${cells.length} values, but the ${hasHeader ? 'header' : 'file'} has ${width} columns`
}

function isBlank(cell: string | null): boolean {
  return cell === null || cell.trim() === ''
}
