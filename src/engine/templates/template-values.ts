export type KeyPath = readonly (string | number)[]

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}

/** Drops the keys whose value is null, because in a template null means that the key is absent. */
export function withoutNulls(map: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(map).filter(([, value]) => value !== null))
}

/** Lists the items of an array or the entries of a map. Any other value has none. */
export function entriesOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()]
  return isMap(value) ? Object.entries(value) : []
}

/** Finds the first map whose `_component` is `tag`, searching depth first. */
export function findTagged(
  value: unknown,
  tag: string,
  keys: KeyPath = [],
): { value: unknown; keys: KeyPath } | undefined {
  if (isMap(value) && value._component === tag) return { value, keys }
  for (const [key, inner] of entriesOf(value)) {
    const found = findTagged(inner, tag, [...keys, key])
    if (found) return found
  }
  return undefined
}

const MAX_DEPTH = 100
const MAX_VALUES = 200_000

/** Returns an error message if a parsed file is too deep or too large once its aliases are expanded. */
export function sizeLimitError(root: unknown): string | undefined {
  let count = 0
  function visit(value: unknown, depth: number): string | undefined {
    count += 1
    if (depth > MAX_DEPTH)
      return `a template may nest at most ${MAX_DEPTH} levels deep, and an alias must not contain itself`
    if (count > MAX_VALUES)
      return `a template may hold at most ${MAX_VALUES} values, with its aliases expanded`
    for (const [, inner] of entriesOf(value)) {
      const error = visit(inner, depth + 1)
      if (error) return error
    }
    return undefined
  }
  return visit(root, 0)
}
