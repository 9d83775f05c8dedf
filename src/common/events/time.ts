const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)([.,]\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i
const EPOCH_TIME = /^\d{9,}(\.\d+)?$/

/**
 * Smaller epoch times are read as seconds, and others as milliseconds. As seconds this is the year 5138, and
 * as milliseconds 1973.
 */
const FIRST_EPOCH_MILLISECOND = 1e11
const FIRST_TIME = Date.parse('0000-01-01T00:00:00Z')
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z')

/**
 * Parses ISO 8601, epoch seconds or epoch milliseconds, and returns epoch milliseconds. A time without a zone
 * is UTC. Returns undefined for anything else.
 */
export function parseTime(value: string | number): number | undefined {
  if (typeof value === 'number') return fromEpoch(value)
  return EPOCH_TIME.test(value) ? fromEpoch(Number(value)) : fromIso(value)
}

function fromEpoch(value: number): number | undefined {
  const time = Math.round(value < FIRST_EPOCH_MILLISECOND ? value * 1000 : value)
  return time >= 0 && time <= LAST_TIME ? time : undefined
}

function fromIso(text: string): number | undefined {
  const match = ISO_TIME.exec(text)
  if (!match) return undefined
  const [, day = '', clock = '00:00', seconds = '00', fraction = '', zone = 'Z'] = match
  if (!isCalendarDay(day)) return undefined
  const time = Date.parse(`${day}T${clock}:${seconds}${fraction.replace(',', '.')}${fullZone(zone)}`)
  // A zone can push a time out of the years that ISO 8601 writes with four digits.
  return time >= FIRST_TIME && time <= LAST_TIME ? time : undefined
}

/** Whether the day exists. `Date.parse` alone would accept 30 February and roll it over into March. */
function isCalendarDay(day: string): boolean {
  const midnight = new Date(`${day}T00:00:00Z`)
  return !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(day)
}

/** Writes a zone such as `+02` or `+0200` as `+02:00`, the form that `Date.parse` must accept. */
function fullZone(zone: string): string {
  if (zone.toUpperCase() === 'Z') return 'Z'
  const digits = zone.replace(':', '').padEnd(5, '0')
  return `${digits.slice(0, 3)}:${digits.slice(3)}`
}
