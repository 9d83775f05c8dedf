/** A JSON number that a double cannot hold. `JSON.stringify` writes its digits back unchanged. */
export interface ExactNumber {
  readonly rawJSON: string
}

/** The runtime's functions for the source text of JSON values, which TypeScript does not declare yet. */
interface SourceAwareJson {
  parse(
    text: string,
    reviver: (key: string, value: unknown, context: { source?: string }) => unknown,
  ): unknown
  rawJSON(source: string): ExactNumber
  isRawJSON(value: unknown): value is ExactNumber
}

const json = JSON as unknown as SourceAwareJson

/**
 * Matches a text that may hold a number that a double would round. Other texts are parsed without the slow
 * reviver.
 */
const MAY_LOSE_DIGITS = /[\d.]{16}|\d[eE][+-]?\d{2}/

/** Like `JSON.parse`, but Snowflake ids and other long numbers keep their exact digits. */
export function parseExactJson(text: string): unknown {
  if (!MAY_LOSE_DIGITS.test(text)) return JSON.parse(text)
  return json.parse(text, (_key, value, { source }) => {
    if (typeof value !== 'number' || source === undefined) return value
    const isLarge = Math.abs(value) > Number.MAX_SAFE_INTEGER
    const isRounded = source.length > 15 && String(value) !== source
    return isLarge || isRounded ? json.rawJSON(source) : value
  })
}

export function isExactNumber(value: unknown): value is ExactNumber {
  return json.isRawJSON(value)
}
