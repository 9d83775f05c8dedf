import { type Binding, bindColumns, checkBindings, describeBindings } from './columns.ts'
import { evidentOrder } from './dates.ts'
import { readText } from './decode.ts'
import { delimitedTable, findHeader } from './delimited.ts'
import { FIELDS } from './fields.ts'
import { jsonLinesTable } from './json-lines.ts'
import type { DataFile, DataOptions, DateOrder } from './options.ts'
import { peek } from './peek.ts'
import { RowReader, type Rules } from './row-reader.ts'
import type { Notify, Row, Table } from './rows.ts'
import { timeZone } from './time-zone.ts'

/** How much of a file decides its format, its header and its order of day and month. */
const SAMPLE_CHARACTERS = 512 * 1024

export interface OpenFile extends DataFile, Table {
  readonly rows: AsyncGenerator<Row>
  readonly reader: RowReader
}

/** Works out how a file is written. Throws when no row of it could be read. */
export async function openFile(
  file: DataFile,
  options: DataOptions,
  rules: Rules,
  notify: Notify,
): Promise<OpenFile> {
  const text = await peek(readText(file.path, options.encoding, notify), SAMPLE_CHARACTERS, (s) => s.length)
  const table = openTable(file, text.head.join(''), text.all, { ...options, ...rules, notify })
  const bindings = bindColumns(file.kind, table.columns, rules.mappings)
  const needed = FIELDS[file.kind].filter(
    ({ name, isRequired }) => isRequired && !(name === 'action' && rules.defaultAction),
  )
  if (table.columns.length > 0) checkBindings(file.kind, table.columns, bindings, needed)

  const rows = await peek(table.rows, SAMPLE_CHARACTERS, (row) => row.raw.length)
  if (rows.head.length === 0) notify('it has no rows')
  else if (file.kind !== 'events' && bindings.length > 0) notify(describeBindings(table.columns, bindings))
  const reader = new RowReader(file.kind, rules, {
    zone: timeZone(options.timezone),
    dateOrder: options.dateOrder ?? inferDateOrder(rows.head, table, bindings, notify),
    decimalMark: options.decimalMark,
    literalIds: options.literalIds,
    delimiter: table.delimiter,
  })
  return { ...file, ...table, rows: rows.all, reader }
}

function openTable(
  { kind }: DataFile,
  sample: string,
  text: AsyncIterable<string>,
  { mappings, quoting, notify }: Pick<Rules, 'mappings'> & { quoting?: boolean; notify: Notify },
): Table {
  if (/^\s*(\[\s*[{\]]|\{\s*\n)/.test(sample)) {
    throw new Error(
      "it is one JSON document, not JSON Lines. Put each object on one line, as jq -c '.[]' does",
    )
  }
  const score = (columns: readonly string[]): number => bindColumns(kind, columns, mappings).length
  // A stray first line does not make JSON Lines a table. It is rejected like any other bad line.
  const isJson = /^(\{|.*\n\{\s*"\w+"\s*:)/.test(sample.trimStart())
  const header = isJson ? undefined : findHeader(sample, score)
  if (!header) return jsonLinesTable(sample, text)
  if (header.line > 1) notify(`the header is on line ${header.line}, so the lines above it are skipped`)
  return delimitedTable(header, text, quoting !== false)
}

/** One 25/03/2024 shows how to read 03/04/2024 in the same file. */
function inferDateOrder(
  rows: readonly Row[],
  table: Table,
  bindings: readonly Binding[],
  notify: Notify,
): DateOrder | undefined {
  const dated = bindings.filter(({ field }) => field.type === 'time' || field.type === 'day')
  const names = dated.map(({ index }) => table.columns[index] ?? '')
  const cells = rows.flatMap((row) => names.map((name) => row.cells[row.columns.indexOf(name)]))
  const orders = new Set(
    cells.map((cell) => (typeof cell === 'string' ? evidentOrder(cell.trim()) : undefined)),
  )
  orders.delete(undefined)
  const [order] = orders
  if (orders.size !== 1) return undefined
  notify(`its dates are in ${order} order`)
  return order
}
