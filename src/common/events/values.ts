import { z } from 'zod'
import { isExactNumber } from './json.ts'
import { LIMITS } from './limits.ts'
import { parseTime } from './time.ts'

const encoder = new TextEncoder()

export function fitsIn(text: string, bytes: number): boolean {
  return text.length * 3 <= bytes || encoder.encode(text).length <= bytes
}

function expected(what: string): { error: (issue: { input: unknown }) => string } {
  return { error: ({ input }) => (input === undefined ? 'is required' : `must be ${what}`) }
}

export function text(maxBytes: number, what = 'a string'): z.ZodString {
  return z
    .string(expected(what))
    .refine((value) => fitsIn(value, maxBytes), `must be at most ${maxBytes} bytes`)
}

/** Text that is used as a key, so it must come back from storage exactly as it went in. */
export function key(maxBytes: number, what?: string): z.ZodString {
  return text(maxBytes, what)
    .refine((value) => value.trim() !== '', 'must not be blank')
    .refine((value) => value.isWellFormed() && !value.includes('\0'), 'must be valid Unicode without NUL')
}

function integerAsDigits(value: unknown): unknown {
  if (Number.isSafeInteger(value)) return String(value)
  return isExactNumber(value) && /^-?\d+$/.test(value.rawJSON) ? value.rawJSON : value
}

function asDouble(value: unknown): unknown {
  return isExactNumber(value) ? Number(value.rawJSON) : value
}

export const id = z.preprocess(integerAsDigits, key(LIMITS.idBytes, 'a string or an integer'))

export const number = z.preprocess(asDouble, z.number(expected('a number')))

export const flag = z.boolean(expected('true or false'))

/** Parses to epoch milliseconds. */
export const time = z.unknown().transform((input, context) => {
  const value = asDouble(input)
  const parsed = typeof value === 'string' || typeof value === 'number' ? parseTime(value) : undefined
  if (parsed !== undefined) return parsed
  context.addIssue('must be an ISO 8601 time, or epoch seconds or milliseconds')
  return z.NEVER
})

function nestsDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null || isExactNumber(value)) return false
  return depth === 0 || Object.values(value).some((inner) => nestsDeeperThan(inner, depth - 1))
}

/** The app's own JSON. Freshet never looks inside it. */
export const data = z
  .unknown()
  .refine((value) => !nestsDeeperThan(value, LIMITS.dataDepth), {
    error: `must nest at most ${LIMITS.dataDepth} levels deep`,
    abort: true,
  })
  .refine(
    (value) => fitsIn(JSON.stringify(value) ?? '', LIMITS.dataBytes),
    `must be at most ${LIMITS.dataBytes} bytes as JSON`,
  )

/** Null counts as absent, since most backends write it for an empty column. */
export function optional<T>(schema: z.ZodType<T>): z.ZodOptional<z.ZodType<T | undefined>> {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional()
}

/** A list of at most `maxLength` values, where `what` names them in the error. */
export function list<T>(value: z.ZodType<T>, maxLength: number, what: string): z.ZodType<T[]> {
  return z
    .array(value, expected(`a list of ${what}`))
    .max(maxLength, `must hold at most ${maxLength} ${what}`)
}

/** Embeddings are stored as 32-bit floats, so a number beyond their range counts as infinite. */
const float32 = z.preprocess(
  asDouble,
  z
    .number('must be a finite number')
    .refine((value) => Number.isFinite(Math.fround(value)), 'must be a finite 32-bit number'),
)

/** A vector from the app's own image or text model. */
export const embedding = list(float32, LIMITS.embeddingLength, 'numbers').refine(
  ({ length }) => length > 0,
  'must hold at least 1 number',
)

/** The form in which a muted keyword is stored, so that unmuting "Lamp" undoes muting "lamp". */
export function keywordKey(keyword: string): string {
  return keyword.trim().normalize('NFC').toLowerCase()
}
