import { eventSchema, type FeedEvent } from '../../common/events/schema.ts'
import { type Binding, bindColumns, type Mapping } from './columns.ts'
import type { DataKind } from './options.ts'
import { quoted, type Row, RowError } from './rows.ts'
import { readValue, type ValueStyle } from './values.ts'

const EVENT_TYPES = { users: 'user', posts: 'post', follows: 'follow', actions: 'action', events: undefined }
/** `Like` and `LIKE`, but not an app's own `addToCart`. */
const CAPITALISED = /^[A-Z]([a-z_]*|[A-Z_]*)$/
const REMEMBERED_LAYOUTS = 1000

/** What the flags say about every file. */
export interface Rules {
  readonly mappings: readonly Mapping[]
  /** Keyed by the name in the file, in lower case. */
  readonly renames: ReadonlyMap<string, string>
  readonly defaultAction?: string
}

/** Turns the rows of one file into events. */
export class RowReader {
  readonly #kind: DataKind
  readonly #rules: Rules
  readonly #style: ValueStyle
  /** In JSON Lines, each line has its own keys. */
  readonly #layouts = new Map<string, Binding[]>()

  constructor(kind: DataKind, rules: Rules, style: ValueStyle) {
    this.#kind = kind
    this.#rules = rules
    this.#style = style
  }

  /** Throws a `RowError` that says what is wrong with a bad row. */
  read(row: Row): FeedEvent {
    if (row.problem) throw new RowError(row.problem)
    const bindings = this.#bindings(row.columns)
    if (this.#kind === 'events') refuseUnknownFields(row, bindings)
    const draft: Record<string, unknown> = { type: EVENT_TYPES[this.#kind] }
    for (const binding of bindings) {
      const value = this.#value(row, binding)
      if (value !== undefined) draft[binding.field.name] = value
    }
    if (draft.type === 'action') draft.action = this.#actionName(draft.action)

    const result = eventSchema.safeParse(draft)
    if (result.success) return result.data
    const reasons = result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim())
    throw new RowError(reasons.slice(0, 5).join('; '))
  }

  #bindings(columns: readonly string[]): Binding[] {
    const key = JSON.stringify(columns)
    const bindings = this.#layouts.get(key) ?? bindColumns(this.#kind, columns, this.#rules.mappings)
    if (this.#layouts.size < REMEMBERED_LAYOUTS) this.#layouts.set(key, bindings)
    return bindings
  }

  #value(row: Row, { field, index }: Binding): unknown {
    try {
      return readValue(row.cells[index], field, this.#style)
    } catch (error) {
      throw error instanceof RowError ? new RowError(`${field.name} ${error.message}`) : error
    }
  }

  /** A table's `Like` is the `like` that templates weigh. Events are taken as they are. */
  #actionName(name: unknown): unknown {
    if (typeof name !== 'string') return name ?? this.#rules.defaultAction
    const lower = name.toLowerCase()
    const plain = this.#kind === 'actions' && CAPITALISED.test(name) ? lower : name
    return this.#rules.renames.get(lower) ?? plain
  }
}

/** The API refuses a misspelt field, and so does a file of events. */
function refuseUnknownFields({ columns, cells }: Row, bindings: readonly Binding[]): void {
  if (bindings.length === columns.length) return
  const unknown = columns.find((_, at) => cells[at] !== '' && !bindings.some(({ index }) => index === at))
  if (unknown !== undefined) throw new RowError(`${quoted(unknown)} is not a field of any event`)
}
