import { isExactNumber, parseExactJson } from '../../../common/events/json.ts'
import type { Field, ValueType } from '../fields.ts'
import type { Dialect } from '../options.ts'
import { quoted, RowError } from '../rows.ts'
import { type DateStyle, isZeroDate, readTime } from './dates.ts'
import { fromExtendedJson, idOfObject, isJsonObject } from './extended-json.ts'
import { splitList } from './lists.ts'
import { UTC } from './time-zone.ts'

/** How one file spells its values. */
export interface ValueStyle extends DateStyle {
  /** Undefined for JSON, where values come with their types. */
  readonly delimiter?: string
  readonly dialect?: Dialect
  readonly decimalMark?: '.' | ','
  readonly literalIds?: boolean
}

/** How SQL dumps, R, pandas and spreadsheets write "no value". */
const NULLS = new Set(['\\N', 'NULL', 'null', 'NA', 'N/A', 'n/a', '#N/A', 'NaN', 'nan', 'NaT', 'None'])
const TRUE = /^(true|t|yes|y|on|1|1\.0)$/i
const FALSE = /^(false|f|no|n|off|0|0\.0)$/i
/** A number with an exponent or thousands separators, or one too long for the float that held it. */
const REFORMATTED_ID = /^(\d([.,]\d+)?E\+\d+|\d{1,3}([\s,.']\d{3})+|\d{17,}\.0)$/i

/** MySQL writes a `BIT(1)` column as a raw byte. */
const BITS = ['\x00', '\x01']

type ListType = 'ids' | 'names' | 'tags' | 'numbers'
type ScalarType = Exclude<ValueType, ListType | 'text'>

const SCALAR_READERS: Record<ScalarType, (text: string, style: ValueStyle) => unknown> = {
  id: readId,
  name: (text) => text,
  state: (text) => text,
  time: readIsoTime,
  day: (text, style) => readIsoTime(text, { ...style, zone: UTC }),
  number: readNumber,
  flag: readFlag,
  json: readJson,
}

/** Converts a cell to the value that the event schema takes. An empty cell gives undefined. */
export function readValue(cell: unknown, field: Field, style: ValueStyle): unknown {
  if (cell === null || cell === undefined) return undefined
  if (field.type === 'json' && style.delimiter === undefined) return cell
  const value = fromExtendedJson(field.type === 'id' ? idOfObject(cell) : cell)
  const result = typeof value === 'string' ? readString(value, field, style) : readTyped(value, field, style)
  // A table has an empty array where a post has no embedding.
  return field.name === 'embedding' && Array.isArray(result) && result.length === 0 ? undefined : result
}

/** Whether a cell is empty, or holds one of the usual words for no value. */
export function isNull(text: string): boolean {
  return text === '' || NULLS.has(text)
}

/** Gives true or false for the usual spellings of each, and undefined for anything else. */
export function parseFlag(text: string): boolean | undefined {
  if (TRUE.test(text) || text === BITS[1]) return true
  return FALSE.test(text) || text === BITS[0] ? false : undefined
}

function readString(cell: string, field: Field, style: ValueStyle): unknown {
  const { type } = field
  const isJson = style.delimiter === undefined
  if (type === 'text') {
    // The other dialects have turned their `\N` into null already, so one that remains is real text.
    const isEmpty = !isJson && (cell === '' || (cell === '\\N' && style.dialect === 'csv'))
    return isEmpty ? undefined : cell
  }
  const text = cell.trim()
  if (text === '') return undefined
  // A JSON string is never a null or a damaged number, so an id is kept as it is.
  if (type === 'id' && (isJson || style.literalIds)) return isJson ? cell : text
  if (NULLS.has(text) && !(type === 'name' && isJson)) {
    if (type !== 'id' || !field.isRequired) return undefined
    throw new RowError(`${quoted(text)} stands for no value. If it is a real id, pass --literal-ids`)
  }
  return isList(type) ? readList(text, type, style) : SCALAR_READERS[type](text, style)
}

/** Reads a JSON value that is not a string. What does not fit its field is left for the schema to refuse. */
function readTyped(value: unknown, field: Field, style: ValueStyle): unknown {
  const { type } = field
  if (type === 'state') return JSON.stringify(value)
  if (Array.isArray(value) && isList(type)) return readJsonList(value, type)
  const digits = isExactNumber(value) ? value.rawJSON : typeof value === 'number' ? String(value) : undefined
  if (digits === undefined || type === 'number' || type === 'id') return value
  return readString(digits, field, style)
}

function isList(type: ValueType): type is ListType {
  return type === 'ids' || type === 'names' || type === 'tags' || type === 'numbers'
}

function readList(text: string, type: ListType, style: ValueStyle): unknown {
  if (/^\[\s*["{]/.test(text) || (type === 'ids' && /^\[\s*-?\d/.test(text))) {
    const items = readJson(text)
    return Array.isArray(items) ? readJsonList(items, type) : items
  }
  // An id may contain a comma, so outside of brackets only spaces separate ids.
  if (type === 'ids' && !/^[[{]/.test(text)) return text.split(/\s+/).map((id) => readId(id, style))
  if (type !== 'numbers') return splitList(text)
  const items = splitList(text, /\s*[,;|]\s*|\s+/)
  return items.map((item) => readNumber(item, { ...style, decimalMark: '.' }))
}

function readJsonList(items: readonly unknown[], type: ListType): unknown[] {
  const values = items.map(fromExtendedJson)
  if (type === 'ids' || type === 'numbers') return values
  return values.map(nameOf).filter((name) => name !== null && name !== '')
}

/** Reads an item of a list of names. APIs often give each as an object, such as `{"name": "tram"}`. */
function nameOf(item: unknown): unknown {
  if (typeof item === 'number') return String(item)
  return isJsonObject(item) ? (item.name ?? item.tag ?? item.text ?? item) : item
}

function readIsoTime(text: string, style: DateStyle): string | undefined {
  return isZeroDate(text) ? undefined : new Date(readTime(text, style)).toISOString()
}

function readId(text: string, { literalIds }: ValueStyle): string {
  if (literalIds) return text
  if (REFORMATTED_ID.test(text)) {
    throw new RowError(
      `${quoted(text)} looks like an id that a spreadsheet took for a number. ` +
        'Export the column as text, or pass --literal-ids to keep it as written',
    )
  }
  // A CSV file from mongoexport has ObjectId(…) where its JSON has the bare id.
  const objectId = /^ObjectId\("?([\da-f]{24})"?\)$/i.exec(text)?.[1]
  if (objectId) return objectId
  // pandas writes a column of integers as 12.0 as soon as one cell is empty.
  return /^\d+\.0$/.test(text) ? text.slice(0, -2) : text
}

function readNumber(text: string, style: ValueStyle): number {
  const compact = text.replace(/[\s'’]/g, '').replace('−', '-')
  const mark = style.decimalMark ?? evidentDecimalMark(compact, style)
  const [whole = '', ...fractions] = compact.split(mark)
  const ungrouped = /^[+-]?\d{1,3}([.,]\d{2,3})*[.,]\d{3}$/.test(whole) ? whole.replace(/[.,]/g, '') : whole
  const digits = [ungrouped, ...fractions].join('.')
  if (!/[.,]/.test(ungrouped) && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(digits)) return Number(digits)
  throw new RowError(`${quoted(text)} is not a number`)
}

/** Infers the decimal mark from the number itself, and rejects one that could be read both ways. */
function evidentDecimalMark(text: string, { delimiter }: ValueStyle): string {
  const marks = text.match(/[.,]/g) ?? []
  const last = marks.at(-1) ?? '.'
  if (marks.length > 1 && marks[0] === last) return last === '.' ? ',' : '.'
  // Semicolons come from countries where a dot groups thousands.
  const mayGroup = last === ',' || delimiter === ';'
  if (!mayGroup || !/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text)) return last
  throw new RowError(
    `${quoted(text)} could be thousands or a fraction. Pass --decimal-mark . or --decimal-mark ,`,
  )
}

function readFlag(text: string): boolean {
  const flag = parseFlag(text)
  if (flag !== undefined) return flag
  throw new RowError(`${quoted(text)} is not true or false`)
}

function readJson(text: string): unknown {
  try {
    return parseExactJson(text)
  } catch {
    throw new RowError(`${quoted(text)} is not valid JSON`)
  }
}
