import { parseTime } from '../../common/events/time.ts'
import type { DateOrder } from './options.ts'
import { quoted, RowError } from './rows.ts'
import { fixedOffset, type Zone } from './time-zone.ts'

export interface DateStyle {
  readonly zone: Zone
  readonly dateOrder?: DateOrder
}

type DayParts = readonly [year: string, month: string, day: string]

const MAX_TIME = 100
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
)
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i
const CLOCK =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)?(?: ?([a-z]{0,5}[+-][\d:]+|[a-z]{1,5}\b))?/i
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(Z|[+-]\d+)?)?$/
const NUMERIC_DAY = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/
const DAY_THEN_MONTH =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?<month>[a-z]{3,})\.?,?[ /-]?(?<year>\d{4}|\d\d)$/i
const MONTH_THEN_DAY = /^(?<month>[a-z]{3,})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?,?[ -](?<year>\d{4})$/i

/** Reads a time as databases, spreadsheets and people write it, and gives epoch milliseconds. */
export function readTime(value: string, style: DateStyle): number {
  const time = value.length > MAX_TIME ? undefined : readSpelling(tidy(value), style)
  if (time !== undefined) return time
  if (/^\d{5}([.,]\d+)?$|E\+\d+$/i.test(value)) {
    throw new RowError(`${quoted(value)} is a spreadsheet's number, not a time. Format the column as dates`)
  }
  const order = style.dateOrder && NUMERIC_DAY.test(dayText(value)) ? ` in ${style.dateOrder} order` : ''
  throw new RowError(`${quoted(value)} is not a time${order}. Write it like 2024-03-09 18:05:00`)
}

/** The order that a date such as 25/03/2024 gives away. */
export function evidentOrder(value: string): DateOrder | undefined {
  const [, first = '', , second = '', last = ''] = NUMERIC_DAY.exec(dayText(value)) ?? []
  if (first.length > 2 || last.length < 2) return undefined
  if (Number(first) > 12) return Number(first) > 31 ? 'ymd' : 'dmy'
  return Number(second) > 12 ? 'mdy' : undefined
}

function dayText(value: string): string {
  return tidy(value.slice(0, MAX_TIME)).replace(CLOCK, '')
}

function tidy(value: string): string {
  const text = value
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/ \(.*\)$/, '')
  const compact = COMPACT.exec(text)
  if (!compact) return text
  const [, year, month, day, hour = '00', minute = '00', second = '00', zone = ''] = compact
  return `${year}-${month}-${day} ${hour}:${minute}:${second}${zone}`
}

function readSpelling(text: string, style: DateStyle): number | undefined {
  // Microseconds and nanoseconds.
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

/** Posts and births lie in the past, so two digits mean the latest such year up to the next one. */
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
