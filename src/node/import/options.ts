export const DATA_KINDS = ['users', 'posts', 'follows', 'actions', 'preferences', 'events'] as const
export type DataKind = (typeof DATA_KINDS)[number]

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const
export type DateOrder = (typeof DATE_ORDERS)[number]

/** How a delimited file writes special characters: in quotes, after a backslash, or both. */
export const DIALECTS = ['csv', 'postgres', 'mysql'] as const
export type Dialect = (typeof DIALECTS)[number]

/** Which files to read, and how. The names are those of the command-line flags. */
export interface DataOptions extends Partial<Record<DataKind, string | string[]>> {
  /** Each is `field=column` or `kind.field=column`. */
  map?: string[]
  /** Each is `field=value` or `kind.field=value`. */
  default?: string[]
  /** The columns that are not to be read. */
  ignore?: string[]
  /** Each is `from=to`. */
  action?: string[]
  /** Each is `value=meaning`. */
  visibility?: string[]
  defaultAction?: string
  timezone?: string
  dateOrder?: DateOrder
  decimalMark?: '.' | ','
  encoding?: string
  dialect?: Dialect
  /** Whether delimited files have a header. It is inferred when undefined. */
  header?: boolean
  literalIds?: boolean
  /** False when a double quote is a character like any other. */
  quoting?: boolean
}

export interface DataFile {
  readonly kind: DataKind
  readonly path: string
}

/** Lists the files in reading order, with users and posts before what refers to them. */
export function dataFiles(options: DataOptions): DataFile[] {
  return DATA_KINDS.flatMap((kind) => [options[kind] ?? []].flat().map((path) => ({ kind, path })))
}
