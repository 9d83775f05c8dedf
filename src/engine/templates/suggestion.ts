import leven from 'leven'

/** A sentence to add to an error about `name`: the nearest of the known names, or all of a short list. */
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
