import type { Dialect } from './options.ts'

/** One record of a file, split into cells whose values have not been read yet. */
export interface Row {
  /** The line on which it starts, counted from 1. */
  readonly line: number
  /** Its text in the file. */
  readonly raw: string
  readonly columns: readonly string[]
  readonly cells: readonly unknown[]
  /** Why the record could not be split into cells, if it could not. */
  readonly problem?: string
}

/** A file of any format, as rows. */
export interface Table {
  /** Undefined for JSON. */
  readonly delimiter?: string
  readonly dialect?: Dialect
  /** False when the columns have no names, and are called "1", "2" and so on. */
  readonly hasHeader: boolean
  /** The names in the header, or the keys of the first JSON objects. */
  readonly columns: readonly string[]
  /** The first rows, from which the file's conventions are inferred. */
  readonly sample: readonly Row[]
  /** Every row, including those of the sample. */
  readonly rows: AsyncGenerator<Row>
}

/** A fault in one row. The rest of the file can still be read. */
export class RowError extends Error {}

/** Tells the user about something that was inferred from a file. */
export type Notify = (message: string) => void

/** How much of a file is used to infer its format, its header and its order of day and month. */
export const SAMPLE_CHARACTERS = 512 * 1024

/** The longest record. It is far above any valid event, and stops an unclosed quote from filling memory. */
export const MAX_RECORD = 8 * 1024 * 1024

/** Quotes a value for a message, and shortens it if it is long. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
}

/** Formats a number with its noun, such as "1,200 rows". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`
}

/** Quotes a word so that it can be pasted into a shell, whatever a file calls its columns. */
export function shellWord(word: string): string {
  return /^[\w.:=-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`
}
