import { FIELDS, type Field } from './fields.ts'
import { DATA_KINDS, type DataKind, splitPair } from './options.ts'
import { quoted } from './rows.ts'

/** One `--map`. */
export interface Mapping {
  readonly flag: string
  readonly kinds: readonly DataKind[]
  readonly field: string
  readonly column: string
}

/** A field, and the index of the column that holds it. */
export interface Binding {
  readonly field: Field
  readonly index: number
}

export function parseMapping(pair: string): Mapping {
  const [target, column] = splitPair('--map', pair, 'field=column')
  const [field = '', scope] = target.split('.').reverse()
  const inScope = DATA_KINDS.filter((kind) => scope === undefined || kind === scope)
  const kinds = inScope.filter((kind) => FIELDS[kind].some(({ name }) => name === field))
  if (kinds.length > 0) return { flag: `--map ${pair}`, kinds, field, column }
  const known = (inScope.length > 0 ? inScope : DATA_KINDS).flatMap((kind) => FIELDS[kind])
  const names = [...new Set(known.map(({ name }) => name))].join(', ')
  throw new Error(`--map ${pair}: there is no field "${target}". The fields are ${names}`)
}

/** `Post ID`, `post_id` and `postId` are one name. */
function plain(column: string): string {
  return column.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') || column
}

export function indexesOf(columns: readonly string[], name: string): number[] {
  const exact = columns.flatMap((column, index) => (column === name ? [index] : []))
  if (exact.length > 0) return exact
  return columns.flatMap((column, index) => (plain(column) === plain(name) ? [index] : []))
}

/** Finds each field's column: the one that `--map` gives, else the best of its usual names. */
export function bindColumns(kind: DataKind, columns: readonly string[], maps: readonly Mapping[]): Binding[] {
  const present = maps.filter((map) => map.kinds.includes(kind) && indexesOf(columns, map.column).length > 0)
  const taken = present.flatMap((map) => indexesOf(columns, map.column))
  return FIELDS[kind].flatMap((field) => {
    const mapped = present.findLast((map) => map.field === field.name)
    const index = mapped
      ? indexesOf(columns, mapped.column)[0]
      : field.columns.flatMap((name) => indexesOf(columns, name)).find((found) => !taken.includes(found))
    return index === undefined ? [] : [{ field, index }]
  })
}

export function checkBindings(
  kind: DataKind,
  columns: readonly string[],
  bindings: readonly Binding[],
  needed: readonly Field[],
): void {
  const missing = needed.find((field) => !bindings.some((binding) => binding.field === field))
  if (missing) {
    const other = missing.name === 'action' ? ', or give every row one with --default-action NAME' : ''
    throw new Error(
      `no column for ${missing.name} among ${columns.slice(0, 40).map(quoted).join(', ')}. ` +
        `Name it with --map ${kind}.${missing.name}=COLUMN${other}`,
    )
  }
  for (const { index } of bindings) {
    const name = columns[index] ?? ''
    if (indexesOf(columns, name).length > 1)
      throw new Error(`two columns are named ${quoted(name)}. Rename one`)
  }
}

export function describeBindings(columns: readonly string[], bindings: readonly Binding[]): string {
  const used = bindings.map(({ field, index }) => {
    const column = columns[index] ?? ''
    return column === field.name ? column : `${field.name} from ${quoted(column)}`
  })
  const ignored = columns.filter((_, index) => !bindings.some((binding) => binding.index === index))
  const rest = ignored.length > 0 ? `; ignoring ${ignored.map(quoted).join(', ')}` : ''
  return `reading ${used.join(', ')}${rest}`
}
