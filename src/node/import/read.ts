import type { FeedEvent } from '../../common/events/schema.ts'
import { indexesOf } from './columns.ts'
import { EventBuilder } from './event-builder.ts'
import { mappingFor, type OpenFile, openFile, readerFor } from './open-file.ts'
import { type DataOptions, dataFiles } from './options.ts'
import { printable } from './printable.ts'
import type { RowReader } from './row-reader.ts'
import { counted, type Notify, quoted, RowError } from './rows.ts'
import { type Assignment, parseRules, type Rules } from './rules.ts'

export interface Rejection {
  readonly file: string
  readonly line: number
  readonly reason: string
  /** The text of the row in the file. */
  readonly row: string
}

export interface ReadListener {
  readonly onNotice: Notify
  readonly onRejection: (rejection: Rejection) => void
}

interface Source {
  readonly file: OpenFile
  readonly reader: RowReader
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it is denied',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
}

/** Streams the valid events of all files. Every bad row goes to the listener. */
export async function* readFiles(options: DataOptions, listener: ReadListener): AsyncGenerator<FeedEvent> {
  const rules = parseRules(options)
  const files: OpenFile[] = []
  try {
    // Open every file first, so that a wrong name or column shows before hours go into another file.
    for (const file of dataFiles(options)) {
      const notify: Notify = (message) => listener.onNotice(`${file.path}: ${message}`)
      const opened = await openFile(file, options, rules, notify).catch((error) => {
        throw errorIn(file.path, error)
      })
      files.push(opened)
    }
    const sources = bindAll(files, options, rules)
    const builder = new EventBuilder(options.literalIds)
    for (const source of sources) notePosts(source, builder)
    for (const source of sources) yield* eventsOf(source, builder, listener)
  } finally {
    for (const file of files) await file.rows.return(undefined)
  }
}

/** Binds the columns of every file. One error names the problems of all of them. */
function bindAll(files: readonly OpenFile[], options: DataOptions, rules: Rules): Source[] {
  const unused = rules.mappings.filter((mapping) => !isUsed(mapping, files))
  const problems = unused.map(({ flag, field, value }) => {
    return printable(`${flag}: no file that has the field ${field} has a column ${quoted(value)}`)
  })
  const sources: Source[] = []
  for (const file of files) {
    const mappings = rules.mappings.flatMap((mapping) => mappingFor(file, mapping, files) ?? [])
    try {
      sources.push({ file, reader: readerFor(file, options, { ...rules, mappings }) })
    } catch (error) {
      problems.push(errorIn(file.path, error).message)
    }
  }
  if (problems.length > 0) throw new Error(problems.join('\n'))
  return sources
}

function isUsed(mapping: Assignment, files: readonly OpenFile[]): boolean {
  return files.some((file) => {
    const column = mappingFor(file, mapping, files)?.value
    return column !== undefined && indexesOf(file.columns, column).length > 0
  })
}

/** Shows the builder the first posts, because a reply may come before the post 0 that it answers. */
function notePosts({ file, reader }: Source, builder: EventBuilder): void {
  if (file.kind !== 'posts') return
  for (const row of file.sample) builder.notePost(reader.idOf(row))
}

async function* eventsOf(
  { file, reader }: Source,
  builder: EventBuilder,
  listener: ReadListener,
): AsyncGenerator<FeedEvent> {
  let withheld = 0
  try {
    for await (const row of file.rows) {
      try {
        const { events, isWithheld } = builder.build(file.kind, reader.read(row))
        if (isWithheld) withheld++
        yield* events
      } catch (error) {
        if (!(error instanceof RowError)) throw error
        if (reader.mayBePrivateAccount(row)) throw privateAccountError(row.line, error)
        listener.onRejection({ file: file.path, line: row.line, reason: error.message, row: row.raw })
      }
    }
  } catch (error) {
    throw errorIn(file.path, error)
  }
  if (withheld > 0) file.notify(`left out ${counted(withheld, 'row')} as deleted or private`)
}

/** Such a row stops the import, because without it the account would be public. */
function privateAccountError(line: number, { message }: RowError): Error {
  return new Error(
    `line ${line}: ${message}. Mend the row, since it may be a private account, whose posts would be public without it`,
  )
}

/** Puts the path of a file before an error's message, and replaces a system error's code with words. */
function errorIn(path: string, error: unknown): Error {
  if (!(error instanceof Error)) throw error
  const { code = '', path: failedPath = path }: NodeJS.ErrnoException = error
  const known = failedPath === path ? SYSTEM_ERRORS[code] : undefined
  return new Error(printable(`${path}: ${known ?? error.message}`), { cause: error })
}
