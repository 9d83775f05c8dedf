export const DATA_KINDS = ['users', 'posts', 'follows', 'actions', 'events'] as const
export type DataKind = (typeof DATA_KINDS)[number]

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const
export type DateOrder = (typeof DATE_ORDERS)[number]

/** Which files to read, and how. The names are those of the command-line flags. */
export interface DataOptions extends Partial<Record<DataKind, string | string[]>> {
  /** Each is `field=column` or `kind.field=column`. */
  map?: string[]
  /** Each is `from=to`. */
  action?: string[]
  defaultAction?: string
  timezone?: string
  dateOrder?: DateOrder
  decimalMark?: '.' | ','
  encoding?: string
  literalIds?: boolean
  /** False when a double quote is a character like any other. */
  quoting?: boolean
}

export interface DataFile {
  readonly kind: DataKind
  readonly path: string
}

/** Users and posts come before what refers to them. */
export function dataFiles(options: DataOptions): DataFile[] {
  return DATA_KINDS.flatMap((kind) => [options[kind] ?? []].flat().map((path) => ({ kind, path })))
}

export function splitPair(flag: string, pair: string, form: string): [string, string] {
  const [, left = '', right = ''] = /^([^=]*)=(.*)$/.exec(pair) ?? []
  if (left.trim() === '' || right.trim() === '') throw new Error(`${flag} takes ${form}, not "${pair}"`)
  return [left.trim(), right.trim()]
}
