import { LIMITS } from './events/limits.ts'

const HASHTAG = /(?<![\p{L}\p{N}/&])#[\p{L}\p{M}\p{N}_]*\p{L}[\p{L}\p{M}\p{N}_]*/gu
const MAX_HASHTAG_LENGTH = 100

interface Tagged {
  readonly text?: string | undefined
  readonly tags?: readonly string[] | undefined
}

/** The form in which tags are compared, so that `#Café`, `café` and `CAFÉ` are one tag. */
export function normalizeTag(tag: string): string {
  return tag
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^[#\s]+/, '')
    .trimEnd()
}

/** A post's distinct, normalized tags: its `tags`, and the first hashtags of its text. */
export function tagsOf({ text = '', tags = [] }: Tagged): string[] {
  const written = text.normalize('NFKC').match(HASHTAG) ?? []
  const hashtags = new Set(written.filter(({ length }) => length <= MAX_HASHTAG_LENGTH).map(normalizeTag))
  const all = new Set([...tags.map(normalizeTag), ...[...hashtags].slice(0, LIMITS.tags)])
  all.delete('')
  return [...all]
}
