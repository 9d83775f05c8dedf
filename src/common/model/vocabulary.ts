/**
 * The features that have a learned embedding table, and how many values of each fit in one input token of the
 * model.
 */
export const FIELD_SLOTS = { word: 16, author: 1, post: 1, user: 1, action: 4, surface: 1 } as const

export type Field = keyof typeof FIELD_SLOTS

export const FIELDS = Object.keys(FIELD_SLOTS) as Field[]
export const POST_FIELDS: readonly Field[] = ['word', 'author', 'post']

/**
 * For each field, maps the hash of a value to its row in the embedding table. Only values that training saw
 * often enough have a row, and others are ignored. Indexing the table by hash would instead give an unknown
 * value the embedding of an unrelated one.
 */
export type Vocabulary = Readonly<Record<Field, ReadonlyMap<number, number>>>

export function byField<T>(value: (field: Field) => T): Record<Field, T> {
  return Object.fromEntries(FIELDS.map((field) => [field, value(field)])) as Record<Field, T>
}

export function numberRows(hashes: readonly number[]): Map<number, number> {
  return new Map(hashes.map((hash, row) => [hash, row]))
}

const HEX_DIGITS = 8

/** Encodes a table's hashes in row order, as eight hex digits each. */
export function encodeRows(hashes: Iterable<number>): string {
  return Array.from(hashes, (hash) => hash.toString(16).padStart(HEX_DIGITS, '0')).join('')
}

export function decodeRows(encoded: string): Map<number, number> {
  const hashes = encoded.match(new RegExp(`.{${HEX_DIGITS}}`, 'g')) ?? []
  return numberRows(hashes.map((digits) => Number.parseInt(digits, 16)))
}

export function encodeVocabulary(vocabulary: Vocabulary): Record<Field, string> {
  return byField((field) => encodeRows(vocabulary[field].keys()))
}

export function decodeVocabulary(encoded: Readonly<Record<Field, string>>): Vocabulary {
  return byField((field) => decodeRows(encoded[field]))
}
