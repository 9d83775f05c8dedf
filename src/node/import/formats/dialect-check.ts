import type { Dialect } from '../options.ts'
import { SAMPLE_CHARACTERS } from '../rows.ts'
import { type DialectHints, detectDialect, escapesIn, hasPlainBackslash } from './dialect.ts'
import type { TextRecord } from './records.ts'

/**
 * Passes records through, and throws at their end if those after the sample contradict the dialect that
 * was inferred from it. Nothing has been stored by then, so the user can run again with `--dialect`.
 */
export async function* checkDialect(
  records: AsyncIterable<TextRecord>,
  dialect: Dialect,
  hints: DialectHints,
): AsyncGenerator<TextRecord> {
  let charactersRead = 0
  let recordWithNull = ''
  let evidence = ''
  let hasLateEscape = false
  for await (const record of records) {
    const { raw } = record
    charactersRead += raw.length
    if (raw.includes('\\N')) recordWithNull ||= raw
    if (evidence.length < SAMPLE_CHARACTERS && raw.includes('\\') && escapesIn(raw).length > 0) {
      evidence += raw
      hasLateEscape ||= charactersRead > SAMPLE_CHARACTERS
    }
    yield record
  }
  if (!hasLateEscape) return
  const detected = detectDialect(recordWithNull + evidence, hints)
  const isContradicted =
    dialect === 'csv' ? detected !== 'csv' : detected === 'csv' && hasPlainBackslash(evidence)
  if (!isContradicted) return
  throw new Error(
    `its first rows look like the dialect ${dialect}, but later ones like ${detected}. ` +
      `Pass --dialect ${dialect === 'csv' ? detected : dialect} if its backslashes are escapes, or --dialect csv if they are text`,
  )
}
