import { TextDecoder } from 'node:util'
import type { FeedEvent } from '../../common/events/schema.ts'
import { indexesOf, type Mapping, parseMapping } from './columns.ts'
import { type OpenFile, openFile } from './open-file.ts'
import { DATA_KINDS, type DataOptions, dataFiles, splitPair } from './options.ts'
import { printable } from './printable.ts'
import type { Rules } from './row-reader.ts'
import { type Notify, quoted, RowError } from './rows.ts'
import { timeZone } from './time-zone.ts'

export interface Rejection {
  readonly file: string
  readonly line: number
  readonly reason: string
  /** The row as the file has it. */
  readonly row: string
}

export interface ReadListener {
  readonly onNotice: Notify
  readonly onRejection: (rejection: Rejection) => void
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it is denied',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
}

/** Streams the valid events of all files. Every other row goes to the listener. */
export async function* readFiles(options: DataOptions, listener: ReadListener): AsyncGenerator<FeedEvent> {
  const rules = parseRules(options)
  const files: OpenFile[] = []
  try {
    // Opening all of them first shows a wrong name or column before hours go into another file.
    for (const file of dataFiles(options)) {
      const notify: Notify = (message) => listener.onNotice(`${file.path}: ${message}`)
      files.push(await openFile(file, options, rules, notify).catch((error) => failIn(file.path, error)))
    }
    for (const mapping of rules.mappings) checkMapping(mapping, files)
    for (const file of files) yield* eventsOf(file, listener)
  } finally {
    for (const file of files) await file.rows.return(undefined)
  }
}

function parseRules(options: DataOptions): Rules {
  if (dataFiles(options).length === 0) {
    throw new Error(`Give at least one file, with ${DATA_KINDS.map((kind) => `--${kind}`).join(', ')}`)
  }
  timeZone(options.timezone)
  checkEncoding(options.encoding)
  const pairs = (options.action ?? []).map((pair) => splitPair('--action', pair, 'from=to'))
  return {
    mappings: (options.map ?? []).map(parseMapping),
    renames: new Map(pairs.map(([from, to]) => [from.toLowerCase(), to])),
    defaultAction: options.defaultAction,
  }
}

function checkEncoding(encoding: string | undefined): void {
  try {
    new TextDecoder(encoding)
  } catch {
    throw new Error(`--encoding: "${encoding}" is not known. Try utf-8, utf-16le, windows-1252 or shift_jis`)
  }
}

function checkMapping({ flag, kinds, field, column }: Mapping, files: readonly OpenFile[]): void {
  const relevant = files.filter((file) => kinds.includes(file.kind))
  if (relevant.some((file) => indexesOf(file.columns, column).length > 0)) return
  throw new Error(`${flag}: no file that has the field ${field} has a column ${quoted(column)}`)
}

async function* eventsOf(file: OpenFile, listener: ReadListener): AsyncGenerator<FeedEvent> {
  try {
    for await (const row of file.rows) {
      try {
        yield file.reader.read(row)
      } catch (error) {
        if (!(error instanceof RowError)) throw error
        listener.onRejection({ file: file.path, line: row.line, reason: error.message, row: row.raw })
      }
    }
  } catch (error) {
    failIn(file.path, error)
  }
}

function failIn(path: string, error: unknown): never {
  if (!(error instanceof Error)) throw error
  const { code = '', path: failedPath = path }: NodeJS.ErrnoException = error
  const known = failedPath === path ? SYSTEM_ERRORS[code] : undefined
  throw new Error(printable(`${path}: ${known ?? error.message}`), { cause: error })
}
