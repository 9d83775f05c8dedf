import { LIMITS } from '../../common/events/limits.ts'
import { eventSchema, type FeedEvent } from '../../common/events/schema.ts'
import { type Binding, type ColumnMatcher, isBound } from './columns.ts'
import { FIELDS, type Field } from './fields.ts'
import { type Notify, quoted, type Row, RowError } from './rows.ts'
import type { Rules } from './rules.ts'
import { fromExtendedJson } from './values/extended-json.ts'
import { readValue, type ValueStyle } from './values/read-value.ts'
import {
  isPrivateAccount,
  isUnknownStatus,
  marksRequest,
  type StateCell,
  type Visibility,
  visibilityOf,
} from './visibility.ts'

/** The fields of an event before the schema has checked them. */
export type Draft = Record<string, unknown>

export interface ReadRow {
  readonly draft: Draft
  readonly visibility: Visibility
  /** A follow's status, where its meaning is not known. */
  readonly unknownStatus: StateCell | undefined
}

const EVENT_TYPES = {
  users: 'user',
  posts: 'post',
  follows: 'follow',
  actions: 'action',
  preferences: 'preferences',
  events: undefined,
}
const MAX_CACHED_LAYOUTS = 1000
const PROBLEMS_SHOWN = 5
/** RecBole separates the items of a `token_seq` column with spaces. */
const SPACED_LIST_COLUMN = /:token_seq$/

/** Reads the cells of one file's rows as the fields of events. */
export class RowReader {
  readonly #matcher: ColumnMatcher
  readonly #rules: Rules
  readonly #style: ValueStyle
  readonly #notify: Notify
  readonly #defaults: Draft = {}
  /** The bindings for each list of columns. In JSON, every object can have other keys. */
  readonly #layouts = new Map<string, Binding[]>()
  #hasDroppedTags = false

  constructor(matcher: ColumnMatcher, rules: Rules, style: ValueStyle, notify: Notify) {
    this.#matcher = matcher
    this.#rules = rules
    this.#style = style
    this.#notify = notify
    for (const field of FIELDS[matcher.kind]) {
      const text = matcher.defaultOf(field)
      if (text === undefined) continue
      if (field.type === 'state')
        throw new Error(`--default cannot set ${field.name}, which must be a column`)
      this.#defaults[field.name] = this.#value(text, field)
    }
  }

  /** Throws a `RowError` that says what is wrong with a bad row. */
  read(row: Row): ReadRow {
    if (row.problem) throw new RowError(row.problem)
    const { kind } = this.#matcher
    const bindings = this.#bindings(row.columns)
    if (kind === 'events') this.#refuseUnknownFields(row, bindings)
    const draft: Draft = { type: EVENT_TYPES[kind], ...this.#defaults }
    const states: StateCell[] = []
    for (const { field, index } of bindings) {
      const column = row.columns[index] ?? ''
      const cell = row.cells[index]
      const isTableTags = field.type === 'tags' && kind !== 'events'
      const value = isTableTags ? this.#tags(cell, field, column) : this.#value(cell, field)
      if (value === undefined) continue
      if (field.type === 'state') states.push({ field: field.name, column, text: String(value) })
      else draft[field.name] = value
    }
    if (draft.type === 'action') draft.action = this.#actionName(draft.action)
    const { visibilities } = this.#rules
    const others = states.filter((cell) => !marksRequest(cell, visibilities))
    if (others.length < states.length) draft.requested = true
    const unknownStatus = others.find((cell) => isUnknownStatus(cell, visibilities))
    return { draft, visibility: visibilityOf(others, visibilities), unknownStatus }
  }

  /** Whether a row that was rejected may be that of a private account. */
  mayBePrivateAccount(row: Row): boolean {
    if (this.#matcher.kind !== 'users') return false
    const bindings = this.#bindings(row.columns).filter(
      ({ field }) => field.type === 'state' && field.name !== 'deleted',
    )
    // The cells of a malformed row may stand under the wrong columns.
    if (row.problem) return bindings.length > 0
    const states = bindings.flatMap(({ field, index }) => {
      const value = this.#value(row.cells[index], field)
      return value === undefined
        ? []
        : { field: field.name, column: row.columns[index] ?? '', text: String(value) }
    })
    return isPrivateAccount(visibilityOf(states, this.#rules.visibilities))
  }

  /** Gives the cell of a row's `id`, without reading the rest of the row. */
  idOf({ columns, cells }: Row): unknown {
    const binding = this.#bindings(columns).find(({ field }) => field.name === 'id')
    return binding && fromExtendedJson(cells[binding.index])
  }

  #bindings(columns: readonly string[]): Binding[] {
    const key = JSON.stringify(columns)
    const bindings = this.#layouts.get(key) ?? this.#matcher.bind(columns)
    if (this.#layouts.size < MAX_CACHED_LAYOUTS) this.#layouts.set(key, bindings)
    return bindings
  }

  #value(cell: unknown, field: Field): unknown {
    try {
      return readValue(cell, field, this.#style)
    } catch (error) {
      throw error instanceof RowError ? new RowError(`${field.name} ${error.message}`) : error
    }
  }

  /**
   * Keeps the tags that fit. A table's tags were not written for Freshet, and are not worth losing a
   * post.
   */
  #tags(cell: unknown, field: Field, column: string): unknown[] | undefined {
    const isSpaced = typeof cell === 'string' && SPACED_LIST_COLUMN.test(column)
    let all: unknown[]
    try {
      all = [this.#value(isSpaced ? cell.replaceAll(' ', '|') : cell, field) ?? []].flat()
    } catch (error) {
      if (!(error instanceof RowError)) throw error
      all = [undefined]
    }
    const kept = all.filter(isValidTag).slice(0, LIMITS.tags)
    if (kept.length < all.length && !this.#hasDroppedTags) {
      this.#hasDroppedTags = true
      this.#notify(
        `some tags are left out: they are unreadable, too long, or beyond a post's first ${LIMITS.tags}`,
      )
    }
    return kept.length > 0 ? kept : undefined
  }

  /** Names in a file of events are taken as they are, as the API takes them. */
  #actionName(name: unknown): unknown {
    const { renames, defaultAction } = this.#rules
    if (typeof name !== 'string') return name ?? defaultAction
    const normalized = this.#matcher.kind === 'actions' ? normalizeAction(name) : name
    return renames.get(name.toLowerCase()) ?? renames.get(normalized.toLowerCase()) ?? normalized
  }

  /** Rejects a misspelt field, as the API does. */
  #refuseUnknownFields({ columns, cells }: Row, bindings: readonly Binding[]): void {
    if (bindings.length === columns.length) return
    const ignored = this.#matcher.ignored(columns)
    const isUnknown = (index: number): boolean => !isBound(bindings, index) && !ignored.includes(index)
    const unknown = columns.find((_, index) => cells[index] !== '' && isUnknown(index))
    if (unknown !== undefined) throw new RowError(`${quoted(unknown)} is not a field of any event`)
  }
}

/** Checks a draft against the event schema, and throws a `RowError` with the reasons if it fails. */
export function toEvent(draft: Draft): FeedEvent {
  const result = eventSchema.safeParse(draft)
  if (result.success) return result.data
  const reasons = result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim())
  throw new RowError(reasons.slice(0, PROBLEMS_SHOWN).join('; '))
}

function isValidTag(tag: unknown): boolean {
  return eventSchema.safeParse({ type: 'post', id: 'p', author_id: 'u', tags: [tag] }).success
}

/**
 * Writes an action's name as templates do: `COMMENT CREATED` becomes `comment_created`. A name in camel
 * case, such as `addToCart`, is the app's own identifier and stays as it is.
 */
function normalizeAction(name: string): string {
  const isCamelCase = /\p{Ll}\p{Lu}/u.test(name) && !/\s/.test(name)
  return isCamelCase ? name : name.toLowerCase().replace(/\s+/g, '_')
}
