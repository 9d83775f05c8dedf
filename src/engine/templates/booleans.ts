import type { z } from 'zod'
import { isMap } from './template-values.ts'

const SPELLINGS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
])

/** Validates a part of a YAML file. `no` is false only where a boolean belongs, so that `lang: no` stays Norwegian. */
export function parseWithBooleans<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  options?: Parameters<z.ZodType['safeParse']>[1],
): z.ZodSafeParseResult<z.output<Schema>> {
  const parsed = schema.safeParse(value, options)
  const misspelt = parsed.error?.issues.filter(
    (issue) => issue.code === 'invalid_type' && issue.expected === 'boolean',
  )
  if (!misspelt?.length) return parsed
  return schema.safeParse(
    misspelt.reduce((mended, { path }) => withBooleanAt(mended, path), value),
    options,
  )
}

function withBooleanAt(value: unknown, [key, ...rest]: readonly PropertyKey[]): unknown {
  if (key === undefined)
    return typeof value === 'object' ? value : (SPELLINGS.get(String(value).toLowerCase()) ?? value)
  if (Array.isArray(value)) return value.with(Number(key), withBooleanAt(value[Number(key)], rest))
  return isMap(value) ? { ...value, [key]: withBooleanAt(value[String(key)], rest) } : value
}
