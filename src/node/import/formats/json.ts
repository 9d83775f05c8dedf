import { parseExactJson } from '../../../common/events/json.ts'
import type { ColumnMatcher } from '../columns.ts'
import { countLineEnds } from '../decode.ts'
import { DATA_KINDS, type DataOptions } from '../options.ts'
import { peek, skip } from '../peek.ts'
import { type Notify, quoted, type Row, SAMPLE_CHARACTERS, type Table } from '../rows.ts'
import { isJsonObject, type JsonObject } from '../values/extended-json.ts'
import { fromArchive } from './archives.ts'
import { outlineOf, splitJsonDocument } from './json-document.ts'
import { hasDoubledBackslashes, type JsonText, splitJsonLines, undoubleBackslashes } from './json-lines.ts'

/** What precedes the JSON in a script, such as `window.YTD.tweets.part0 = ` in a Twitter archive. */
const ASSIGNMENT = /^(?:export default |(?:export )?(?:(?:var|let|const) )?[\w$.]+ *= *)(?=\s*[[{])/
/** Blank lines, comments, and the opening of a Markdown code block. */
const COMMENTS = /^(?:\s|(?:\/\/|#|```).*\n|\/\*[\s\S]*?\*\/)*/
const ARRAY = /^\[\s*[{\]["]/
/** An object that continues on the next line with something other than a new object. */
const MULTILINE_OBJECT = /^\{(?:[ \t]*\n|.*[,[{][ \t]*\n\s*")/
/** A stray first line does not make JSON Lines a table. It is rejected like any other bad line. */
const JSON_LINES = /^(\{|.*\n\{\s*"\w+"\s*:)/
/** The list of an ActivityPub collection, such as the `outbox.json` of a Mastodon archive. */
const COLLECTION_KEY = 'orderedItems'
const USUAL_LIST_KEYS = ['data', 'items', 'rows', 'records', 'results']

export function isJson(sample: string): boolean {
  const start = sample.trimStart()
  return start === '' || preambleLength(sample) > 0 || ARRAY.test(start) || JSON_LINES.test(start)
}

/** Opens JSON Lines, a JSON document, or a script that assigns one. `sample` is the start of `text`. */
export async function openJson(
  sample: string,
  text: AsyncIterable<string>,
  matcher: ColumnMatcher,
  options: DataOptions,
  notify: Notify,
): Promise<Table> {
  const offset = preambleLength(sample)
  const start = sample.slice(offset).trimStart()
  const listKey = start.startsWith('{') ? findListKey(start, matcher) : undefined
  if (listKey !== undefined) notify(`it is a JSON document, and its rows are those under ${quoted(listKey)}`)
  const isDocument = offset > 0 || listKey !== undefined || ARRAY.test(start) || MULTILINE_OBJECT.test(start)
  const values = isDocument
    ? splitJsonDocument(skip(offset, text), listKey, 1 + countLineEnds(sample.slice(0, offset)))
    : readLines(sample, text, options)
  const rows = await peek(toRows(values, matcher, listKey), SAMPLE_CHARACTERS, (row) => row.raw.length)
  const columns = [...new Set(rows.head.flatMap((row) => row.columns))]
  const [first] = rows.head
  if (isDocument && columns.length === 0 && first?.problem) {
    throw new Error(
      `it is a JSON document or a script, but has no rows in JSON: line ${first.line} ${first.problem}`,
    )
  }
  return { hasHeader: true, columns, sample: rows.head, rows: rows.all }
}

/** Measures the comments and the assignment that may stand before a document. JSON Lines has neither. */
function preambleLength(sample: string): number {
  const [comments = ''] = COMMENTS.exec(sample) ?? []
  const rest = sample.slice(comments.length)
  const [assignment] = ASSIGNMENT.exec(rest) ?? []
  if (assignment) return comments.length + assignment.length
  return ARRAY.test(rest) || MULTILINE_OBJECT.test(rest) ? comments.length : 0
}

function readLines(
  sample: string,
  text: AsyncIterable<string>,
  { dialect }: DataOptions,
): AsyncIterable<JsonText> {
  const isEscaped = dialect === undefined ? hasDoubledBackslashes(sample) : dialect === 'postgres'
  return isEscaped ? undoubleBackslashes(splitJsonLines(text)) : splitJsonLines(text)
}

/** Finds the key under which a document such as `{"posts": […]}` has its rows. A row itself has none. */
function findListKey(sample: string, matcher: ColumnMatcher): string | undefined {
  const { keys, lists, isFollowed } = outlineOf(sample)
  if (keys.includes(COLLECTION_KEY)) return COLLECTION_KEY
  const otherKeys = keys.filter((key) => !lists.includes(key))
  if (matcher.isComplete(keys) || (isFollowed && matcher.score(otherKeys) > 0)) return undefined
  const named = [matcher.kind, ...USUAL_LIST_KEYS].find((key) => lists.includes(key))
  const unnamed = lists.filter((key) => !DATA_KINDS.some((kind) => kind === key))
  if (named !== undefined || unnamed.length === 1) return named ?? unnamed[0]
  if (lists.length === 0 || isFollowed) return undefined
  throw new Error(
    `it is a JSON document with the lists ${lists.map(quoted).join(', ')}. ` +
      `Extract the one with the ${matcher.kind}, as jq '.NAME' does`,
  )
}

async function* toRows(
  values: AsyncIterable<JsonText>,
  matcher: ColumnMatcher,
  listKey?: string,
): AsyncGenerator<Row> {
  for await (const { line, raw } of values) {
    const object = parseObject(raw, listKey)
    if (typeof object === 'string') {
      yield { line, raw, columns: [], cells: [], problem: object }
      continue
    }
    const record = matcher.kind === 'events' ? object : fromArchive(object)
    const entries = [...Object.entries(record), ...nestedEntries([record, object], matcher.mappedColumns)]
    yield { line, raw, columns: entries.map(([key]) => key), cells: entries.map(([, value]) => value) }
  }
}

/** Gives the object, or the reason why the text is not one. */
function parseObject(raw: string, listKey: string | undefined): JsonObject | string {
  try {
    // Trimming also drops the byte-order marks inside files that were joined together.
    const value = parseExactJson(raw.trim())
    // Mastodon's likes.json and bookmarks.json list only the addresses of posts.
    if (typeof value === 'string' && listKey === COLLECTION_KEY) return { post_id: value }
    return isJsonObject(value) ? value : 'must be a JSON object'
  } catch (error) {
    return `is not valid JSON: ${error instanceof Error ? error.message : error}`
  }
}

/** Looks up the paths that `--map` names, such as `meta.created`, in the first object that has each. */
function nestedEntries(objects: readonly JsonObject[], paths: readonly string[]): [string, unknown][] {
  return paths.flatMap((path): [string, unknown][] => {
    if (!path.includes('.') || objects.some((object) => Object.hasOwn(object, path))) return []
    const value = objects.map((object) => valueAt(object, path)).find((found) => found !== undefined)
    return value === undefined ? [] : [[path, value]]
  })
}

function valueAt(object: JsonObject, path: string): unknown {
  let value: unknown = object
  for (const key of path.split('.')) {
    value = isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined
  }
  return value
}
