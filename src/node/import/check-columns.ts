import { type Binding, type ColumnMatcher, indexesOf, isBound } from './columns.ts'
import { FIELDS, type Field } from './fields.ts'
import { quoted, shellWord, type Table } from './rows.ts'
import { guessTime, isZeroDate } from './values/dates.ts'
import { fromExtendedJson } from './values/extended-json.ts'
import { isNull } from './values/read-value.ts'

const COLUMNS_SHOWN = 40
const ROWS_INSPECTED = 200

/** These patterns match a column's name as lower-case words with spaces between them. */
const TIME_NAME = /\b(at|on|when|date|day|datum|time|timestamp|created|posted|published)\b/
const OTHER_TIME_NAME = /\b(ids?|birth\w*|expir\w*|deleted|duration|count|watch|dwell|play)\b/
const TEXT_NAME =
  /\b(text|title|headline|heading|subject|body|content|message|msg|description|summary|caption|comment|tweet|toot|note|review|question|answer|post|status|name|html|markdown|selftext)$/
const OTHER_TEXT_NAME =
  /\b(ids?|user\w*|author|screen|display|file|tags?|categor\w+|location|place|city|source|agent)\b/
/** A number is taken for an epoch time only from this date on, since most numbers are not times. */
const EARLIEST_LIKELY_EPOCH = Date.UTC(1995, 0)
const YEAR = 365 * 86_400_000

interface Column {
  readonly name: string
  /** Its name as lower-case words. */
  readonly words: string
  /** Its first values that are not empty. */
  readonly values: readonly string[]
}

/**
 * Throws if the columns cannot be read as they are bound. One error names every problem, with the flags
 * that solve it. A time or text that would be lost is a problem too, since a second import cannot add a time.
 */
export function checkColumns(table: Table, bindings: readonly Binding[], matcher: ColumnMatcher): void {
  if (table.columns.length === 0) return
  const missing = matcher.missing(bindings)
  const problems = [
    ...(missing.length > 0 ? [describeMissing(missing, table, matcher)] : []),
    ...findDuplicates(table.columns, bindings),
    ...findOverlooked(table, bindings, matcher),
  ]
  if (problems.length > 0) throw new Error(problems.join('. Also, '))
}

/** Says which columns are read and which are ignored. */
export function describeBindings(columns: readonly string[], bindings: readonly Binding[]): string {
  const used = bindings.map(({ field, index }) => {
    const column = columns[index] ?? ''
    return column === field.name ? column : `${field.name} from ${quoted(column)}`
  })
  const ignored = columns.filter((_, index) => !isBound(bindings, index))
  const rest = ignored.length > 0 ? `; ignoring ${ignored.map(quoted).join(', ')}` : ''
  return `reading ${used.join(', ')}${rest}`
}

function describeMissing(missing: readonly Field[], table: Table, { kind }: ColumnMatcher): string {
  const names = missing.map(({ name }) => name)
  const flags = names.map((name) => `--map ${kind}.${name}=${table.hasHeader ? 'COLUMN' : 'NUMBER'}`)
  const constant = names.includes('action') ? '--default-action NAME' : `--default ${names.at(-1)}=VALUE`
  return (
    `no column for ${names.join(', ')} among ${describeColumns(table)}. ` +
    `Name ${names.length > 1 ? 'them' : 'it'} with ${flags.join(' ')}, or give every row one value with ${constant}`
  )
}

function describeColumns({ columns, hasHeader, delimiter, sample }: Table): string {
  const shown = columns.slice(0, COLUMNS_SHOWN)
  if (delimiter === undefined) return `the JSON keys ${shown.map(quoted).join(', ')}`
  if (hasHeader) return shown.map(quoted).join(', ')
  return shown
    .map((number, index) => `${number} (${quoted(String(sample[0]?.cells[index] ?? ''))})`)
    .join(', ')
}

function findDuplicates(columns: readonly string[], bindings: readonly Binding[]): string[] {
  const names = bindings
    .filter(({ field }) => field.type !== 'state')
    .map(({ index }) => columns[index] ?? '')
  const duplicates = names.filter((name) => indexesOf(columns, name).length > 1)
  return duplicates.map((name) => `two columns are named ${quoted(name)}. Rename one`)
}

/** Finds the time and text fields that have no column, although an unread column looks like theirs. */
function findOverlooked(table: Table, bindings: readonly Binding[], matcher: ColumnMatcher): string[] {
  const { kind } = matcher
  if (kind === 'events') return []
  const ignored = matcher.ignored(table.columns)
  const unread = table.columns.filter((_, index) => !isBound(bindings, index) && !ignored.includes(index))
  return FIELDS[kind].flatMap((field) => {
    const isLikely = field.type === 'time' ? isLikelyTime : field.name === 'text' ? isLikelyText : undefined
    const hasValue =
      bindings.some((binding) => binding.field === field) || matcher.defaultOf(field) !== undefined
    if (!isLikely || hasValue) return []
    const likely = unread
      .map((name) => inspect(table, name))
      .filter(isLikely)
      .map(({ name }) => name)
    const [first] = likely
    if (first === undefined) return []
    return [
      `no column is read as ${field.name}, but ${likely.map(quoted).join(' or ')} may be it. ` +
        `Pass --map ${shellWord(`${kind}.${field.name}=${first}`)}, ` +
        `or ${likely.map((name) => `--ignore ${shellWord(name)}`).join(' ')} to go without`,
    ]
  })
}

function inspect({ sample }: Table, name: string): Column {
  const cells = sample
    .slice(0, ROWS_INSPECTED)
    .map((row) => fromExtendedJson(row.cells[row.columns.indexOf(name)]))
  const scalars = cells.filter((cell) => typeof cell === 'string' || typeof cell === 'number')
  const values = scalars
    .map((cell) => String(cell).trim())
    .filter((text) => !isNull(text) && !isZeroDate(text))
  const words = name.replace(/(?<=\p{Ll})(?=\p{Lu})|[^\p{L}\d]+/gu, ' ').toLowerCase()
  return { name, words: words.replace(/ (token|float)( seq)?$/, '').trim(), values }
}

function isLikelyTime({ words, values }: Column): boolean {
  if (OTHER_TIME_NAME.test(words)) return false
  // A column with a telling name may hold times in a form that will be rejected, such as a spreadsheet's.
  return (
    mostly(values, isPlausibleTime) || (TIME_NAME.test(words) && mostly(values, (text) => /\d{4}/.test(text)))
  )
}

function isPlausibleTime(text: string): boolean {
  const time = guessTime(text)
  if (time === undefined) return false
  return !/^[\d.]+$/.test(text) || (time >= EARLIEST_LIKELY_EPOCH && time < Date.now() + YEAR)
}

function isLikelyText({ words, values }: Column): boolean {
  if (OTHER_TEXT_NAME.test(words)) return false
  const isWritten = (text: string): boolean =>
    /\p{L}/u.test(text) && !/^([[{]|https?:\S+$)/.test(text) && !isPlausibleTime(text)
  const isProse = (text: string): boolean => isWritten(text) && /\S\s+\S|\p{Lo}{4}/u.test(text)
  return mostly(values, TEXT_NAME.test(words) ? isWritten : isProse)
}

function mostly(values: readonly string[], test: (value: string) => boolean): boolean {
  return values.length > 0 && values.filter(test).length * 2 >= values.length
}
