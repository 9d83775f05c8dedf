import leven from 'leven'

/** Returns a sentence to append to an error about `name`. It offers the nearest known name, or lists a few. */
export function suggestion(name: string, known: readonly string[]): string {
  const wanted = name.toLowerCase()
  const distance = (other: string): number => {
    const lower = other.toLowerCase()
    return wanted.length > 3 && lower.includes(wanted) ? 2 : leven(wanted, lower)
  }
  const [nearest] = known.toSorted((a, b) => distance(a) - distance(b))
  if (nearest === undefined) return ''
  if (distance(nearest) <= Math.max(2, name.length / 3)) return ` Did you mean ${nearest}?`
  return known.length <= 12 ? ` Choose from ${known.join(', ')}.` : ` The nearest is ${nearest}.`
}
