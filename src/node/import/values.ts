import { isExactNumber, parseExactJson } from '../../common/events/json.ts'
import { type DateStyle, readTime } from './dates.ts'
import type { Field, ValueType } from './fields.ts'
import { quoted, RowError } from './rows.ts'
import { timeZone } from './time-zone.ts'

/** How one file spells its values. */
export interface ValueStyle extends DateStyle {
  /** Undefined for JSON Lines, where values come with their types. */
  readonly delimiter?: string
  readonly decimalMark?: '.' | ','
  readonly literalIds?: boolean
}

/** How SQL dumps, R, pandas and spreadsheets write "no value". */
const NULLS = new Set(['\\N', 'NULL', 'null', 'NA', 'N/A', 'n/a', '#N/A', 'NaN', 'nan', 'NaT', 'None'])
const TRUE = /^(true|t|yes|y|on|1|1\.0)$/i
const FALSE = /^(false|f|no|n|off|0|0\.0)$/i
/** With an exponent, with thousands separators, or too long for the float that it was. */
const REFORMATTED_ID = /^(\d([.,]\d+)?E\+\d+|\d{1,3}([\s,.']\d{3})+|\d{17,}\.0)$/i
const UTC = timeZone()

const READERS: Record<Exclude<ValueType, 'text'>, (text: string, style: ValueStyle) => unknown> = {
  id: readId,
  ids: (text, style) =>
    text.startsWith('[') ? readJson(text) : text.split(/\s+/).map((id) => readId(id, style)),
  name: (text) => text,
  time: (text, style) => new Date(readTime(text, style)).toISOString(),
  day: (text, style) => new Date(readTime(text, { ...style, zone: UTC })).toISOString(),
  number: readNumber,
  flag: readFlag,
  json: readJson,
}

/** A cell as the event schema takes it, or undefined when it is empty. */
export function readValue(cell: unknown, field: Field, style: ValueStyle): unknown {
  const { type } = field
  const isJson = style.delimiter === undefined
  if (cell === null) return undefined
  if (isJson && type === 'json') return cell
  if (typeof cell !== 'string') return readTyped(cell, field, style)
  if (type === 'text') return !isJson && (cell === '' || cell === '\\N') ? undefined : cell

  const text = cell.trim()
  if (text === '') return undefined
  // A JSON string says exactly what it means.
  if (type === 'id' && (isJson || style.literalIds)) return isJson ? cell : text
  if (!NULLS.has(text) || (type === 'name' && isJson)) return READERS[type](text, style)
  if (type !== 'id' || !field.isRequired) return undefined
  throw new RowError(`${quoted(text)} stands for no value. If it is a real id, pass --literal-ids`)
}

function readTyped(cell: unknown, field: Field, style: ValueStyle): unknown {
  const digits = isExactNumber(cell) ? cell.rawJSON : typeof cell === 'number' ? String(cell) : undefined
  if (digits === undefined || field.type === 'number' || field.type === 'id') return cell
  return readValue(digits, field, style)
}

function readId(text: string, { literalIds }: ValueStyle): string {
  if (literalIds) return text
  if (REFORMATTED_ID.test(text)) {
    throw new RowError(
      `${quoted(text)} looks like an id that a spreadsheet took for a number. ` +
        'Export the column as text, or pass --literal-ids to keep it as written',
    )
  }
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
  if (TRUE.test(text)) return true
  if (FALSE.test(text)) return false
  throw new RowError(`${quoted(text)} is not true or false`)
}

function readJson(text: string): unknown {
  try {
    return parseExactJson(text)
  } catch {
    throw new RowError(`${quoted(text)} is not valid JSON`)
  }
}
