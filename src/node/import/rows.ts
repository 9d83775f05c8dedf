/** One record of a file, before its values are understood. */
export interface Row {
  /** Where it starts, from 1. */
  readonly line: number
  /** As the file has it. */
  readonly raw: string
  readonly columns: readonly string[]
  readonly cells: readonly unknown[]
  /** Set when the record could not even be split into cells. */
  readonly problem?: string
}

export interface Table {
  /** Undefined for JSON Lines. */
  readonly delimiter?: string
  /** The header, or the keys on the first lines. */
  readonly columns: readonly string[]
  readonly rows: AsyncIterable<Row>
}

/** A fault in one row. The rest of the file can still be read. */
export class RowError extends Error {}

/** Something that was decided about a file, and that its owner should know. */
export type Notify = (message: string) => void

/** Far above the largest valid event. It stops one runaway record from filling memory. */
export const MAX_RECORD = 8 * 1024 * 1024

/** A value as a message shows it. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
}
