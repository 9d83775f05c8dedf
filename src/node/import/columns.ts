import { FIELDS, type Field } from './fields.ts'
import type { DataKind } from './options.ts'
import type { Assignment, Rules } from './rules.ts'

/** A field, and the index of the column that holds it. */
export interface Binding {
  readonly field: Field
  readonly index: number
}

/** RecBole writes the type of a column after its name, as in `user_id:token`. */
const TYPE_SUFFIX = /:(token|float)(_seq)?$/

/** Whether a `--map` names its column by number. */
export function isByNumber({ value }: Assignment): boolean {
  return /^[1-9]\d{0,2}$/.test(value)
}

/** Finds the columns with a name. If none has it exactly, `Post ID`, `post_id` and `postId` are the same. */
export function indexesOf(columns: readonly string[], name: string): number[] {
  const exact = columns.flatMap((column, index) => (column === name ? [index] : []))
  if (exact.length > 0) return exact
  const normalized = normalize(name)
  return columns.flatMap((column, index) => (normalize(column) === normalized ? [index] : []))
}

function normalize(column: string): string {
  return (
    column
      .toLowerCase()
      .replace(TYPE_SUFFIX, '')
      .replace(/[^\p{L}\p{N}]/gu, '') || column
  )
}

/** Matches the columns of one kind of file with its fields, by their usual names and by the flags. */
export class ColumnMatcher {
  readonly kind: DataKind
  readonly #rules: Rules
  readonly #mappings: readonly Assignment[]

  constructor(kind: DataKind, rules: Rules) {
    this.kind = kind
    this.#rules = rules
    this.#mappings = rules.mappings.filter(({ kinds }) => kinds.includes(kind))
  }

  /** The columns that `--map` names. */
  get mappedColumns(): string[] {
    return [...new Set(this.#mappings.map(({ value }) => value))]
  }

  get usesNumbers(): boolean {
    return this.#mappings.some(isByNumber)
  }

  /** Whether there are numbers in `--map`, and each is also the name of one of these columns. */
  findsNumbersAmong(columns: readonly string[]): boolean {
    const numbers = this.#mappings.filter(({ value }) => /^\d+$/.test(value))
    return numbers.length > 0 && numbers.every(({ value }) => columns.includes(value))
  }

  /** Finds each field's column: the one that `--map` gives, or else the best of its usual names. */
  bind(columns: readonly string[], mappings = this.#mappings): Binding[] {
    const present = mappings.filter(({ value }) => indexesOf(columns, value).length > 0)
    const taken = [...present.flatMap(({ value }) => indexesOf(columns, value)), ...this.ignored(columns)]
    const bindings: Binding[] = []
    for (const field of FIELDS[this.kind]) {
      const mapped = present.findLast((mapping) => mapping.field === field.name)
      const recognised = field.columns
        .flatMap((name) => indexesOf(columns, name))
        .filter((index) => !taken.includes(index))
      const candidates = mapped ? indexesOf(columns, mapped.value).slice(0, 1) : []
      // A table may have both `deleted` and `removed`, and either hides a row, so a state takes every match.
      const indexes =
        field.type === 'state'
          ? [...candidates, ...recognised.filter((index) => !isBound(bindings, index))]
          : [...candidates, ...recognised].slice(0, 1)
      bindings.push(...indexes.map((index) => ({ field, index })))
    }
    return bindings
  }

  /** The indexes of the columns that `--ignore` names. */
  ignored(columns: readonly string[]): number[] {
    return this.#rules.ignored.flatMap((name) => indexesOf(columns, name))
  }

  /** The value that `--default` gives a field. */
  defaultOf(field: Field): string | undefined {
    const { defaults } = this.#rules
    return defaults.findLast(({ kinds, field: name }) => name === field.name && kinds.includes(this.kind))
      ?.value
  }

  /** The required fields that have neither a column nor a default. */
  missing(bindings: readonly Binding[]): Field[] {
    return FIELDS[this.kind].filter((field) => {
      if (!field.isRequired || bindings.some((binding) => binding.field === field)) return false
      return this.defaultOf(field) === undefined && !(field.name === 'action' && this.#rules.defaultAction)
    })
  }

  /** Counts the fields that a line names, to tell a header from a title or a row. */
  score(names: readonly string[]): number {
    return this.#bindByName(names).filter(({ field }) => field.type !== 'state').length
  }

  /** Whether a line names all the required fields. */
  isComplete(names: readonly string[]): boolean {
    const bindings = this.#bindByName(names)
    return bindings.length > 0 && this.missing(bindings).length === 0
  }

  /** Leaves out column numbers, because a row with the value 1 does not name column 1. */
  #bindByName(names: readonly string[]): Binding[] {
    return this.bind(
      names,
      this.#mappings.filter((mapping) => !isByNumber(mapping)),
    )
  }
}

export function isBound(bindings: readonly Binding[], index: number): boolean {
  return bindings.some((binding) => binding.index === index)
}
