export type KeyPath = readonly (string | number)[]

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}

/** In a template, null means that the key is absent. */
export function withoutNulls(map: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(map).filter(([, value]) => value !== null))
}

function entriesOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()]
  return isMap(value) ? Object.entries(value) : []
}

/** The first map with this `_component`, depth first. */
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

/** What is too much about a parsed file, counting each alias as what it stands for. */
export function excessOf(root: unknown): string | undefined {
  let count = 0
  function visit(value: unknown, depth: number): string | undefined {
    count += 1
    if (depth > MAX_DEPTH)
      return `a template may nest at most ${MAX_DEPTH} levels deep, and an alias must not contain itself`
    if (count > MAX_VALUES)
      return `a template may hold at most ${MAX_VALUES} values, with its aliases expanded`
    for (const [, inner] of entriesOf(value)) {
      const excess = visit(inner, depth + 1)
      if (excess) return excess
    }
    return undefined
  }
  return visit(root, 0)
}
