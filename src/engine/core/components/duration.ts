import { z } from 'zod'

const MS_PER_UNIT: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
}
const WITH_UNIT = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)$/
const error = 'must be a duration such as 80ms, 30s, 15m, 48h or 7d, or a number of seconds'

function toMilliseconds(value: number | string): number {
  if (typeof value === 'number') return value * 1000
  const [, amount, unit = ''] = WITH_UNIT.exec(value) ?? []
  return Number(amount) * (MS_PER_UNIT[unit] ?? Number.NaN)
}

/** Marks a duration in JSON Schema, where the reference and `freshet check` look for it. */
export const DURATION_TITLE = 'duration'

/** The schema of a key that holds a length of time, such as `15m`. The component receives milliseconds. */
export const duration = z
  .union([z.number().nonnegative({ error }), z.string().regex(WITH_UNIT, { error })], { error })
  .meta({ title: DURATION_TITLE })
  .transform(toMilliseconds)
