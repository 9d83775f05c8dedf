import { isExactNumber, parseExactJson } from '../../common/events/json.ts'
import { MAX_RECORD, type Row, type Table } from './rows.ts'

export function jsonLinesTable(sample: string, text: AsyncIterable<string>): Table {
  const keys = sample.split('\n').flatMap((raw) => toRow(raw, 0).columns)
  return { columns: [...new Set(keys)], rows: readRows(text) }
}

async function* readRows(text: AsyncIterable<string>): AsyncGenerator<Row> {
  let line = 0
  let unfinished = ''
  for await (const piece of text) {
    const lines = piece.split('\n')
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop() ?? ''
    for (const raw of lines) {
      line++
      if (raw.trim() !== '') yield toRow(raw, line)
    }
    if (unfinished.length > MAX_RECORD) throw new Error(`line ${line + 1} is longer than 8 MiB`)
  }
  if (unfinished.trim() !== '') yield toRow(unfinished, line + 1)
}

function toRow(raw: string, line: number): Row {
  const unreadable = (problem: string): Row => ({ line, raw, columns: [], cells: [], problem })
  try {
    // Trimming also drops the byte-order marks inside files that were joined together.
    const value = parseExactJson(raw.trim())
    if (typeof value !== 'object' || value === null || Array.isArray(value) || isExactNumber(value)) {
      return unreadable('must be a JSON object')
    }
    return { line, raw, columns: Object.keys(value), cells: Object.values(value) }
  } catch (error) {
    return unreadable(`is not valid JSON: ${error instanceof Error ? error.message : error}`)
  }
}
