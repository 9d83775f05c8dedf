import { checkColumns, describeBindings } from './check-columns.ts'
import { type Binding, ColumnMatcher, indexesOf, isByNumber } from './columns.ts'
import { readText } from './decode.ts'
import { openDelimited } from './formats/delimited.ts'
import { isJson, openJson } from './formats/json.ts'
import type { DataFile, DataOptions, DateOrder } from './options.ts'
import { peek } from './peek.ts'
import { RowReader } from './row-reader.ts'
import { type Notify, SAMPLE_CHARACTERS, type Table } from './rows.ts'
import type { Assignment, Rules } from './rules.ts'
import { evidentOrder } from './values/dates.ts'
import { timeZone } from './values/time-zone.ts'

export interface OpenFile extends DataFile, Table {
  readonly notify: Notify
}

/** Works out the format of a file, and opens it as rows. */
export async function openFile(
  file: DataFile,
  options: DataOptions,
  rules: Rules,
  notify: Notify,
): Promise<OpenFile> {
  const text = await peek(readText(file.path, options.encoding, notify), SAMPLE_CHARACTERS, (s) => s.length)
  const sample = text.head.join('')
  const matcher = new ColumnMatcher(file.kind, rules)
  const table = isJson(sample)
    ? await openJson(sample, text.all, matcher, options, notify)
    : await openDelimited(sample, text.all, matcher, options, notify)
  return { ...file, ...table, notify }
}

/**
 * Gives a `--map` as it applies to one file, with a column's number replaced by its name, or undefined if
 * it does not apply. A number that names no kind of file is meant for the files without a header, if any.
 */
export function mappingFor(
  file: OpenFile,
  mapping: Assignment,
  all: readonly OpenFile[],
): Assignment | undefined {
  if (!mapping.kinds.includes(file.kind)) return undefined
  if (!isByNumber(mapping) || indexesOf(file.columns, mapping.value).length > 0) return mapping
  const isForAnother = all.some(({ kind, hasHeader }) => {
    return !hasHeader && mapping.kinds.includes(kind) && (!mapping.isScoped || kind === file.kind)
  })
  const name = file.columns[Number(mapping.value) - 1]
  if (name === undefined || isForAnother || file.delimiter === undefined) return undefined
  return { ...mapping, value: name }
}

/**
 * Binds the columns of a file to fields. Throws if that would make no row readable, or lose times or
 * text.
 */
export function readerFor(file: OpenFile, options: DataOptions, rules: Rules): RowReader {
  const { kind, columns, delimiter, dialect, notify } = file
  const matcher = new ColumnMatcher(kind, rules)
  const bindings = matcher.bind(columns)
  checkColumns(file, bindings, matcher)
  if (file.sample.length === 0) notify('it has no rows')
  else if (kind !== 'events' && bindings.length > 0) notify(describeBindings(columns, bindings))
  const style = {
    zone: timeZone(options.timezone),
    dateOrder: options.dateOrder ?? inferDateOrder(file, bindings),
    decimalMark: options.decimalMark,
    literalIds: options.literalIds,
    delimiter,
    dialect,
  }
  return new RowReader(matcher, rules, style, notify)
}

/** Infers the order of day and month. One 25/03/2024 shows how to read 03/04/2024 in the same file. */
function inferDateOrder(
  { columns, sample, notify }: OpenFile,
  bindings: readonly Binding[],
): DateOrder | undefined {
  const dated = bindings.filter(({ field }) => field.type === 'time' || field.type === 'day')
  const names = dated.map(({ index }) => columns[index] ?? '')
  const cells = sample.flatMap((row) => names.map((name) => row.cells[row.columns.indexOf(name)]))
  const orders = new Set(
    cells.map((cell) => (typeof cell === 'string' ? evidentOrder(cell.trim()) : undefined)),
  )
  orders.delete(undefined)
  const [order] = orders
  if (orders.size !== 1) return undefined
  notify(`its dates are in ${order} order`)
  return order
}
