import type { Dialect } from '../options.ts'
import { SAMPLE_CHARACTERS } from '../rows.ts'

/** What is known about a delimited file before its dialect is. */
export interface DialectHints {
  readonly delimiter: string
  readonly hasHeader: boolean
  /** False when the user has said that quotes are plain text. */
  readonly quoting?: boolean
}

const ESCAPE = /\\x[\da-f]|\\./gis
/** The escapes that Postgres or MySQL writes. Any other shows that a backslash is plain text. */
const VALID_ESCAPE = /^\\(?:[\\bfnrtvZN0-7."\n\t,;|]|x[\da-fA-F])$/
/** Within quotes, MySQL writes a line break as it is, and never as `\n`. */
const LETTER_ESCAPE = /^\\[a-z]/
const WINDOWS_PATH = /\b[a-z]:\\(?!\\)[^\s,;|]*/gi
/** A time as Postgres writes it, or a null as the `mysql` client does. */
const DATABASE_VALUE = /(?:^|\t)(?:NULL|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?[+-]\d\d)(?:\t|$)/m

/**
 * Infers whether backslashes are escapes. A backslash in a CSV file is plain text, so the answer is `csv`
 * unless something else shows that a database wrote the file.
 */
export function detectDialect(sample: string, hints: DialectHints): Dialect {
  const { delimiter, hasHeader, quoting } = hints
  if (quoting !== false && hasEscapedQuote(sample, delimiter)) return 'mysql'
  if (hasPlainBackslash(sample) || !isFromDatabase(sample, hints)) return 'csv'
  const escapes = escapesIn(sample)
  const { isQuoted, hasStrayQuote, hasDoubledQuote } = quotingOf(sample, delimiter)
  if (isQuoted) {
    const isMysql =
      escapes.length > 0 && !hasDoubledQuote && !escapes.some((text) => LETTER_ESCAPE.test(text))
    return isMysql ? 'mysql' : 'csv'
  }
  // Neither database escapes a quote outside of quotes, so this is JSON or code inside a value.
  if (escapes.includes('\\"')) return 'csv'
  return escapes.length > 0 || (delimiter === '\t' && (hasStrayQuote || !hasHeader)) ? 'postgres' : 'csv'
}

/** Lists the escapes in a text, other than the null marker `\N`. */
export function escapesIn(text: string): string[] {
  return (text.match(ESCAPE) ?? []).filter((found) => found !== '\\N')
}

/** Whether a text has a backslash that no database would write, as in `\o/` or `C:\new`. */
export function hasPlainBackslash(text: string): boolean {
  const escapes = escapesIn(text)
  if (escapes.some((found) => !VALID_ESCAPE.test(found))) return true
  return escapes.length > 0 && escapesIn(text.replace(WINDOWS_PATH, '')).length === 0
}

/** Whether double quotes enclose values, and are not part of them. */
export function usesQuotes(sample: string, delimiter: string): boolean {
  return hasEscapedQuote(sample, delimiter) || quotingOf(sample, delimiter).isQuoted
}

function isFromDatabase(sample: string, { delimiter, hasHeader }: DialectHints): boolean {
  if (valuePattern(String.raw`\\N`, delimiter).test(sample) || /^\\\.$/m.test(sample)) return true
  return delimiter === '\t' && (!hasHeader || DATABASE_VALUE.test(sample))
}

/** Finds a value such as `"a \"b\""`, which is not valid CSV. */
function hasEscapedQuote(sample: string, delimiter: string): boolean {
  const beforeQuote = String.raw`[^"\\]*(?:\\[^"][^"\\]*)*`
  const afterQuote = String.raw`[^"\\]*(?:\\.[^"\\]*)*`
  if (!valuePattern(String.raw`"${beforeQuote}\\"${afterQuote}"`, delimiter).test(sample)) return false
  const isValidCsv = !sample.replace(csvValuePattern(sample, delimiter), '').includes('"')
  return !isValidCsv && !hasDoubledQuotes(sample, delimiter)
}

function hasDoubledQuotes(sample: string, delimiter: string): boolean {
  const inner = `[^${delimiter}\\n]`
  return new RegExp(`${inner}""${inner}`).test(sample.replace(ESCAPE, '_'))
}

interface Quoting {
  readonly isQuoted: boolean
  /** Whether a value starts with a quote that does not enclose it. */
  readonly hasStrayQuote: boolean
  readonly hasDoubledQuote: boolean
}

function quotingOf(sample: string, delimiter: string): Quoting {
  const quotedValue = csvValuePattern(sample, delimiter)
  const values = sample.match(quotedValue) ?? []
  const hasStrayQuote = valuePattern('".*?', delimiter).test(sample.replace(quotedValue, ''))
  const hasDoubledQuote = hasDoubledQuotes(sample, delimiter)
  if (delimiter !== '\t') return { isQuoted: values.length > 0, hasStrayQuote, hasDoubledQuote }

  // Between tabs, a quoted value may be a quotation. It counts only if quotes are needed or are the rule.
  const lines = sample
    .replace(ESCAPE, '_')
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.includes('\t'))
  const hasOneWidth = new Set(lines.map((line) => line.split('\t').length)).size <= 1
  const isTheRule = values.length >= Math.max(2, lines.length)
  const isQuoted = values.length > 0 && !hasStrayQuote && (hasDoubledQuote || !hasOneWidth || isTheRule)
  return { isQuoted, hasStrayQuote, hasDoubledQuote }
}

/** Matches a quoted value of CSV. The sample of a long file may end inside one. */
function csvValuePattern(sample: string, delimiter: string): RegExp {
  const closing = sample.length >= SAMPLE_CHARACTERS ? '(?:"|(?!.))' : '"'
  return valuePattern(`"[^"]*(?:""[^"]*)*${closing}`, delimiter)
}

/** Matches a pattern where it is a whole value. */
function valuePattern(pattern: string, delimiter: string): RegExp {
  return new RegExp(`(?<![^${delimiter}\\n])${pattern}(?![^${delimiter}\\n])`, 'gs')
}
