/** How many lines at the top of a file are searched for its header and its delimiter. */
export const LINES_SEARCHED = 30

/** Where the rows of a delimited file start, and what their columns are. */
export interface Layout {
  readonly hasHeader: boolean
  /** How many lines lie before the first row. */
  readonly line: number
  /** How many characters lie before the first row. */
  readonly end: number
  readonly delimiter: string
  readonly columns: readonly string[]
  readonly isPadded: boolean
  readonly isPgDump?: boolean
}
