import { EMOJI } from './fold.ts'

/** Scripts that are written without spaces, or that join particles to words. */
const UNSPACED = String.raw`\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`
const UNSPACED_CHARACTER = String.raw`[[${UNSPACED}]&&[\p{L}\p{M}\p{N}]]`
const LETTER = String.raw`[[\p{L}\p{M}\p{N}_]--[${UNSPACED}]]`
/** A word includes its inner apostrophes, and the signs of "c++" and "c#". */
const WORD = String.raw`${LETTER}+(?:'${LETTER}+)*(?:(?:\+\+|#)(?!${LETTER}))?`
const TOKEN = new RegExp(String.raw`([#@]??)(${EMOJI}|${UNSPACED_CHARACTER}|${WORD}|\p{S})`, 'gv')

/** Hyphens, the dot and the middle dot, which can stand inside a compound. A slash separates words. */
const JOINERS = '-‐–֊־.·'
const INNER_PUNCTUATION = new RegExp(`[${JOINERS}_]`, 'g')

/** Matches a link from its scheme, or from the end of its host name, to the next space. */
const LINK = /(?::\/\/|\bwww\.|[a-z\d]\.[a-z]{2,}[/?#])[^\s<>"。、]*/g
const SIGIL = /[#@](?=[\p{L}\p{N}_])/gu

/** A word, an emoji or other symbol, or one character of an unspaced script. */
export interface Token {
  /** The `#` or `@` before it, or the empty string. */
  readonly sigil: string
  readonly word: string
  /** Whether it forms a compound with the token before it, as "Man" does in "Spider-Man". */
  readonly isJoined: boolean
}

/** Splits folded text into tokens. A possessive "'s" is dropped. */
export function tokenize(folded: string): Token[] {
  const text = withoutSigilsInLinks(folded)
  const tokens: Token[] = []
  let previousEnd = Number.NEGATIVE_INFINITY
  for (const match of text.matchAll(TOKEN)) {
    const [whole, sigil = '', word = ''] = match
    const isJoined = sigil === '' && match.index === previousEnd + 1 && joinsAt(text, previousEnd)
    tokens.push({ sigil, word: word.endsWith("'s") ? word.slice(0, -2) : word, isJoined })
    previousEnd = match.index + whole.length
  }
  return tokens
}

/** Removes the punctuation that a compound may be written with or without. */
export function withoutInnerPunctuation(text: string): string {
  return text.replace(INNER_PUNCTUATION, '')
}

/** A possessive ends a compound. Punctuation between digits joins nothing, since "1-2" is not 12. */
function joinsAt(text: string, index: number): boolean {
  if (!JOINERS.includes(text.charAt(index)) || text.endsWith("'s", index)) return false
  return !/\d.\d/.test(text.slice(index - 1, index + 2))
}

/** In a link, `#` and `@` start neither a hashtag nor a mention. */
function withoutSigilsInLinks(text: string): string {
  if (!text.includes('#') && !text.includes('@')) return text
  return text.replace(LINK, (link) => link.replace(SIGIL, ' '))
}
