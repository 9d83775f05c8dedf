/** What a scroll keeps outside its cursor token, by key. */
export type StateEntries = ReadonlyMap<string, Uint8Array>

/** A cursor that is older than this carries on, but no longer knows what it has served. */
export const STATE_LIFETIME = 24 * 3_600_000

export interface WrittenValue {
  readonly at: number
  readonly value: Uint8Array
}
