import { isAscii, isUtf8 } from 'node:buffer'
import { createReadStream } from 'node:fs'
import { pipeline, Readable } from 'node:stream'
import { TextDecoder } from 'node:util'
import { createGunzip } from 'node:zlib'
import { refuseBinaryFormats } from './formats/unsupported.ts'
import { peek } from './peek.ts'
import type { Notify } from './rows.ts'

const SNIFFED_BYTES = 4096

/** The encoding that each byte-order mark stands for. The marks are in hexadecimal. */
const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' }

/** Streams the text of a file. It is gunzipped and decoded, and every kind of line end becomes `\n`. */
export async function* readText(
  path: string,
  encoding: string | undefined,
  notify: Notify,
): AsyncGenerator<string> {
  const { start, all } = await sniff(await unzipped(createReadStream(path)))
  refuseBinaryFormats(start)
  const known = markedEncoding(start) ?? encoding ?? unmarkedUtf16(start)
  const isUnchecked = known !== undefined && (known !== 'utf-8' || encoding !== undefined)
  yield* withPlainLineEnds(isUnchecked ? decodeAs(known, all) : decodeUtf8OrWestern(all, notify))
}

async function sniff(bytes: AsyncIterable<Buffer>): Promise<{ start: Buffer; all: AsyncIterable<Buffer> }> {
  const { head, all } = await peek(bytes, SNIFFED_BYTES, (chunk) => chunk.length)
  return { start: Buffer.concat(head).subarray(0, SNIFFED_BYTES), all }
}

function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 4)
  return Object.entries(BYTE_ORDER_MARKS).find(([mark]) => hex.startsWith(mark))?.[1]
}

async function unzipped(bytes: AsyncIterable<Buffer>): Promise<AsyncIterable<Buffer>> {
  const { start, all } = await sniff(bytes)
  if (start.toString('hex', 0, 2) !== '1f8b') return all
  // A failure reaches whoever reads the returned stream, so the callback has nothing to do.
  return pipeline(Readable.from(all), createGunzip({ chunkSize: 64 * 1024 }), () => {})
}

/** Detects UTF-16 without a byte-order mark. Files start with ASCII, so every other byte is zero. */
function unmarkedUtf16(start: Buffer): string | undefined {
  if (start[1] === 0 && start[3] === 0) return 'utf-16le'
  return start[0] === 0 && start[2] === 0 ? 'utf-16be' : undefined
}

async function* decodeAs(encoding: string, bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding)
  for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true })
  yield decoder.decode()
}

/** Decodes as UTF-8 or Windows-1252. The first bytes beyond ASCII decide, however late they come. */
async function* decodeUtf8OrWestern(bytes: AsyncIterable<Buffer>, notify: Notify): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined
  let line = 1
  for await (const chunk of wholeCharacters(bytes)) {
    if (!decoder && !isAscii(chunk)) {
      decoder = new TextDecoder(looksWestern(chunk) ? 'windows-1252' : 'utf-8')
      if (decoder.encoding !== 'utf-8') notify('not UTF-8, so read as Windows-1252. --encoding names another')
    }
    if (decoder?.encoding === 'utf-8' && !isUtf8(chunk)) throw notUtf8(chunk, line)
    const text = decoder ? decoder.decode(chunk, { stream: true }) : chunk.toString('latin1')
    line += countLineEnds(text)
    yield text
  }
}

/** Ends each chunk after an ASCII byte, so that no character is split and each can be validated alone. */
async function* wholeCharacters(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer[] = []
  for await (const chunk of bytes) {
    const end = chunk.findLastIndex((byte) => byte < 0x80) + 1
    if (end > 0) {
      yield Buffer.concat([...rest, chunk.subarray(0, end)])
      rest = []
    }
    rest.push(chunk.subarray(end))
  }
  yield Buffer.concat(rest)
}

/**
 * Whether the bytes look like Windows-1252. Its accented letters stand alone, whereas Cyrillic, Greek and
 * East Asian code pages have long runs of high bytes.
 */
export function looksWestern(chunk: Buffer): boolean {
  const runs = chunk.toString('latin1').match(/[\x80-\xff]+/g) ?? []
  const utf8Runs = runs.filter((run) => isUtf8(Buffer.from(run, 'latin1')))
  const longRuns = runs.filter((run) => run.length > 3)
  return (utf8Runs.length + longRuns.length) * 10 < runs.length
}

function notUtf8(chunk: Buffer, firstLine: number): Error {
  const lines = chunk.toString('latin1').split('\n')
  const line = firstLine + lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')))
  return new Error(
    `line ${line} is not valid UTF-8. Name the encoding, such as --encoding windows-1251, ` +
      'or pass --encoding utf-8 to replace the damaged characters',
  )
}

export function countLineEnds(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++
  return count
}

async function* withPlainLineEnds(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let held = ''
  for await (const piece of pieces) {
    // Hold back a line end that may continue in the next piece.
    const text = held + piece
    held = /\r[\r\\]?$/.exec(text.slice(-2))?.[0] ?? ''
    yield plainLineEnds(text.slice(0, text.length - held.length))
  }
  yield plainLineEnds(held)
}

/** MySQL escapes only the second half of a CRLF inside a value, which must stay one escaped line end. */
function plainLineEnds(text: string): string {
  return text.replaceAll('\r\\\n', '\\\n').replace(/\r\r?\n|\r/g, '\n')
}
