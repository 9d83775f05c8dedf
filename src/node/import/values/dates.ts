import { parseTime } from '../../../common/events/time.ts'
import type { DateOrder } from '../options.ts'
import { quoted, RowError } from '../rows.ts'
import { fixedOffset, UTC, type Zone } from './time-zone.ts'

export interface DateStyle {
  readonly zone: Zone
  readonly dateOrder?: DateOrder
}

type DayParts = readonly [year: string, month: string, day: string]

const MAX_TIME_LENGTH = 100
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
)
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i
const CLOCK =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)?(?: ?([a-z]{0,5}[+-][\d:]+|[a-z]{1,5}\b))?/i
/** Go writes both, as in `+0100 CET`. */
const ZONE_NAME_AFTER_OFFSET = /(?<= [+-]\d{4}) [A-Z]{3,5}$/
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(Z|[+-]\d+)?)?$/
const NUMERIC_DAY = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/
const DAY_THEN_MONTH =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?<month>[a-z]{3,})\.?,?[ /-]?(?<year>\d{4}|\d\d)$/i
const MONTH_THEN_DAY = /^(?<month>[a-z]{3,})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?,?[ -](?<year>\d{4})$/i

/** Reads a time as databases, spreadsheets and people write it, and gives epoch milliseconds. */
export function readTime(value: string, style: DateStyle): number {
  const time = value.length > MAX_TIME_LENGTH ? undefined : readSpelling(normalize(value), style)
  if (time !== undefined) return time
  if (/^\d{5}([.,]\d+)?$|E\+\d+$/i.test(value)) {
    throw new RowError(`${quoted(value)} is a spreadsheet's number, not a time. Format the column as dates`)
  }
  const order = style.dateOrder && NUMERIC_DAY.test(dayText(value)) ? ` in ${style.dateOrder} order` : ''
  throw new RowError(`${quoted(value)} is not a time${order}. Write it like 2024-03-09 18:05:00`)
}

/** Whether a value is what MySQL or Go writes for a time that was never set. */
export function isZeroDate(value: string): boolean {
  return /^(0000-00-00|0001-01-01)([ T]00:00(:00)?(\.0+)?(Z| ?\+00(:?00)?)?( UTC)?)?$/.test(value)
}

/** Reads a value that may not be a time at all. Where their order is unclear, the day comes first. */
export function guessTime(value: string): number | undefined {
  try {
    return readTime(value, { zone: UTC, dateOrder: evidentOrder(value) ?? 'dmy' })
  } catch (error) {
    if (error instanceof RowError) return undefined
    throw error
  }
}

/** Gives the order of day and month, if only one fits the value, as with 25/03/2024. */
export function evidentOrder(value: string): DateOrder | undefined {
  const [, first = '', , second = '', last = ''] = NUMERIC_DAY.exec(dayText(value)) ?? []
  if (first.length > 2 || last.length < 2) return undefined
  if (Number(first) > 12) return Number(first) > 31 ? 'ymd' : 'dmy'
  return Number(second) > 12 ? 'mdy' : undefined
}

function dayText(value: string): string {
  return normalize(value.slice(0, MAX_TIME_LENGTH)).replace(CLOCK, '')
}

/** Removes what adds nothing to a time, such as the weekday, and adds separators to `20240319`. */
function normalize(value: string): string {
  const text = value
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/ \(.*\)$/, '')
    .replace(ZONE_NAME_AFTER_OFFSET, '')
  const compact = COMPACT.exec(text)
  if (!compact) return text
  const [, year, month, day, hour = '00', minute = '00', second = '00', zone = ''] = compact
  return `${year}-${month}-${day} ${hour}:${minute}:${second}${zone}`
}

function readSpelling(text: string, style: DateStyle): number | undefined {
  // Epoch microseconds and nanoseconds are cut to milliseconds.
  if (/^(\d{16}|\d{19})$/.test(text)) return parseTime(text.slice(0, 13))
  if (/^\d+([.,]\d+)?$/.test(text)) return parseTime(text.replace(',', '.'))

  const clock = CLOCK.exec(text)
  const day = readDay(text.replace(CLOCK, ''), style.dateOrder)
  const wallClock = day && parseTime(`${isoDay(day)}T${clock ? isoClock(clock) : '00:00'}`)
  if (wallClock === undefined) return undefined
  const zone = clock?.[6]
  if (zone === undefined) return style.zone(wallClock)
  const offset = fixedOffset(zone)
  if (offset !== undefined) return wallClock - offset
  throw new RowError(`${quoted(text)} has an unclear zone. Write an offset, or remove it and pass --timezone`)
}

function readDay(text: string, order: DateOrder | undefined): DayParts | undefined {
  const named = (DAY_THEN_MONTH.exec(text) ?? MONTH_THEN_DAY.exec(text))?.groups
  if (named) {
    const { year = '', month = '', day = '' } = named
    return [year, String(MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1), day]
  }
  const [, first, separator, second = '', last = ''] = NUMERIC_DAY.exec(text) ?? []
  if (first === undefined) return undefined
  if (first.length > 2) return [first, second, last]
  // Nobody writes the month first with dots, and 03/03 reads the same either way.
  const isDayFirst = separator === '.' || Number(first) === Number(second)
  const chosen = order ?? evidentOrder(text) ?? (isDayFirst ? 'dmy' : undefined)
  if (chosen === undefined) {
    throw new RowError(
      `${quoted(text)} could be day or month first. Pass --date-order dmy or --date-order mdy`,
    )
  }
  if (chosen === 'ymd') return [first, second, last]
  return chosen === 'dmy' ? [last, second, first] : [last, first, second]
}

function isoDay([year, month, day]: DayParts): string {
  return `${fullYear(year)}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
}

/** Expands a two-digit year. Posts and births lie in the past, so the result is next year at the latest. */
function fullYear(year: string): string {
  if (year.length !== 2) return year
  const isThisCentury = 2000 + Number(year) <= new Date().getUTCFullYear() + 1
  return `${isThisCentury ? 20 : 19}${year}`
}

function isoClock([, hours = '', minutes, seconds = '00', fraction = '0', half]: RegExpExecArray): string {
  const afternoon = half?.toLowerCase() === 'p' ? 12 : 0
  const hour = half && Number(hours) <= 12 ? (Number(hours) % 12) + afternoon : hours
  return `${String(hour).padStart(2, '0')}:${minutes}:${seconds}.${fraction}`
}
