import { MAX_RECORD } from '../rows.ts'

/** The text of one JSON value, and the line on which it starts. */
export interface JsonText {
  readonly line: number
  readonly raw: string
}

/** Whether JSON Lines went through Postgres's `COPY`, which doubles every backslash, even that of `\"`. */
export function hasDoubledBackslashes(sample: string): boolean {
  if (sample.replaceAll('\\\\', '').includes('\\')) return false
  const lines = sample.split('\n').filter((line) => line.includes('\\"'))
  return lines.some((line) => !isValidJson(line) && isValidJson(line.replaceAll('\\\\', '\\')))
}

export async function* undoubleBackslashes(lines: AsyncIterable<JsonText>): AsyncGenerator<JsonText> {
  for await (const { line, raw } of lines) yield { line, raw: raw.replaceAll('\\\\', '\\') }
}

function isValidJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** Streams the lines of a text that are not blank. */
export async function* splitJsonLines(text: AsyncIterable<string>): AsyncGenerator<JsonText> {
  let line = 0
  let unfinished = ''
  for await (const piece of text) {
    const lines = piece.split('\n')
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop() ?? ''
    for (const raw of lines) {
      line++
      if (raw.trim() !== '') yield { line, raw }
    }
    if (unfinished.length > MAX_RECORD) throw new Error(`line ${line + 1} is longer than 8 MiB`)
  }
  if (unfinished.trim() !== '') yield { line: line + 1, raw: unfinished }
}
