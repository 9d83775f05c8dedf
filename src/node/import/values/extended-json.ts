import { isExactNumber, parseExactJson } from '../../../common/events/json.ts'

export type JsonObject = Record<string, unknown>

const NUMBER_KEYS = ['$numberLong', '$numberInt', '$numberDouble', '$numberDecimal']
const ID_KEYS = ['id_str', 'id', '_id', '$id']
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i
const UUID_SUBTYPE = '04'

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isExactNumber(value)
}

/** Gives the id of an embedded record, such as a tweet's `user`. Any other value is returned as it is. */
export function idOfObject(value: unknown): unknown {
  if (!isJsonObject(value)) return value
  return ID_KEYS.map((key) => value[key]).find((id) => id !== undefined && id !== null) ?? value
}

/**
 * Unwraps a value of MongoDB's Extended JSON, such as `{"$oid": "…"}` or `{"$date": "…"}`, or a timestamp
 * of Firestore. Any other value is returned as it is.
 */
export function fromExtendedJson(value: unknown): unknown {
  if (!isJsonObject(value)) return value
  if ('$date' in value) return isoDate(unwrapNumber(value.$date))
  if (typeof value._seconds === 'number')
    return isoDate(value._seconds * 1000 + Number(value._nanoseconds ?? 0) / 1e6)
  return value.$oid ?? value.$uuid ?? uuidOf(value.$binary) ?? unwrapNumber(value)
}

function unwrapNumber(value: unknown): unknown {
  if (!isJsonObject(value)) return value
  const digits = NUMBER_KEYS.map((key) => value[key]).find((found) => found !== undefined)
  return typeof digits === 'string' && JSON_NUMBER.test(digits) ? parseExactJson(digits) : value
}

/** These numbers are always milliseconds, so a date near 1970 must not be taken for seconds later. */
function isoDate(value: unknown): unknown {
  return typeof value === 'number' ? (new Date(value).toJSON() ?? value) : value
}

function uuidOf(binary: unknown): string | undefined {
  if (!isJsonObject(binary) || binary.subType !== UUID_SUBTYPE || typeof binary.base64 !== 'string')
    return undefined
  const hex = Buffer.from(binary.base64, 'base64').toString('hex')
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}
