import type { z } from 'zod'
import { isMap } from './template-values.ts'

const SPELLINGS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
])

/**
 * Validates a part of a YAML file, and accepts spellings such as `yes` and `no` for booleans. They are
 * converted only where the schema expects a boolean, so that `lang: no` stays Norwegian.
 */
export function parseWithBooleans<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  options?: Parameters<z.ZodType['safeParse']>[1],
): z.ZodSafeParseResult<z.output<Schema>> {
  const parsed = schema.safeParse(value, options)
  const notBooleans = parsed.error?.issues.filter(
    (issue) => issue.code === 'invalid_type' && issue.expected === 'boolean',
  )
  if (!notBooleans?.length) return parsed
  return schema.safeParse(
    notBooleans.reduce((converted, { path }) => withBooleanAt(converted, path), value),
    options,
  )
}

function withBooleanAt(value: unknown, [key, ...rest]: readonly PropertyKey[]): unknown {
  if (key === undefined)
    return typeof value === 'object' ? value : (SPELLINGS.get(String(value).toLowerCase()) ?? value)
  if (Array.isArray(value)) return value.with(Number(key), withBooleanAt(value[Number(key)], rest))
  return isMap(value) ? { ...value, [key]: withBooleanAt(value[String(key)], rest) } : value
}
