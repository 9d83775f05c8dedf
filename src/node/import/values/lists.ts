import { quoted, RowError } from '../rows.ts'

const BRACKETED = /^(?:\{(.*)\}|\[(.*)\])$/s
/** An item of a Postgres array or a Python list: in double quotes, in single quotes, or bare. */
const ITEM = /\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,"]*))\s*(?:,|$)/sy
const ANGLE_BRACKETED = /^(?:<[^<>]+>)+$/
const HASHTAGS = /^#[^\s,;|]+(?:\s+#[^\s,;|]+)+$/
/** In order of preference, since an item may itself contain one of the later ones. */
const SEPARATORS = ['|', ';', ',', '\n']

/**
 * Splits a list that is written in one cell: `{a,"b c"}`, `['a', 'b']`, `<a><b>`, `#a #b`, `a|b` or `a, b`.
 * A `separator` is for items that are never quoted, such as numbers.
 */
export function splitList(text: string, separator?: RegExp): string[] {
  const [, inBraces, inBrackets] = BRACKETED.exec(text) ?? []
  const inner = inBraces ?? inBrackets
  if (separator) return nonBlank((inner ?? text).split(separator))
  if (inner !== undefined) return nonBlank(splitQuotedItems(inner))
  if (ANGLE_BRACKETED.test(text)) return nonBlank(text.split(/[<>]/))
  if (HASHTAGS.test(text)) return text.split(/\s+/)
  return nonBlank(text.split(SEPARATORS.find((candidate) => text.includes(candidate)) ?? ','))
}

function splitQuotedItems(text: string): string[] {
  const items: string[] = []
  ITEM.lastIndex = 0
  while (ITEM.lastIndex < text.length) {
    const match = ITEM.exec(text)
    if (!match) throw new RowError(`${quoted(text)} is not a list`)
    const [, inDoubleQuotes, inSingleQuotes, bare = ''] = match
    const item = (inDoubleQuotes ?? inSingleQuotes)?.replace(/\\(.)/gs, '$1')
    if (item !== undefined || !/^(NULL|None|null)$/.test(bare.trim())) items.push(item ?? bare)
  }
  return items
}

function nonBlank(items: readonly string[]): string[] {
  return items.map((item) => item.trim()).filter((item) => item !== '')
}
