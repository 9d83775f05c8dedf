/** Scripts that are written without spaces, or that join particles to words. */
const UNSPACED =
  '\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}'
const CHARACTER = `[[${UNSPACED}]&&[\\p{L}\\p{M}\\p{N}]]`
const LETTER = `[[\\p{L}\\p{M}\\p{N}_]--[${UNSPACED}]]`

/**
 * A token is a word, one character of an unspaced script, or a symbol such as an emoji, with the
 * `#` or `@` before it. An apostrophe inside a word stays, so that "ai" is not found in "j'ai".
 * The signs of "c++" and "c#" stay too.
 */
const TOKEN = new RegExp(
  `([#@]?)(${CHARACTER}|${LETTER}+(?:'${LETTER}+)*(?:(?:\\+\\+|#)(?!${LETTER}))?|\\p{S})`,
  'gv',
)

const ACCENTS_AND_INVISIBLES = /[\u0300-\u036f]|\p{Default_Ignorable_Code_Point}/gu

const NOT_ASCII = /\P{ASCII}/u
const MAX_SEARCHES = 100

interface Token {
  readonly sigil: string
  readonly word: string
}

interface Keyword {
  readonly text: string
  readonly tokens: readonly Token[]
}

/** Finds muted keywords in text, whatever its case, accents and punctuation. */
export class KeywordMatcher {
  /** By first word, so that the cost of a text does not grow with the number of keywords. */
  readonly #byFirstWord: ReadonlyMap<string | undefined, readonly Keyword[]>
  readonly #firstWords: readonly string[]

  constructor(keywords: readonly string[]) {
    const parsed = keywords.map((text) => ({ text, tokens: tokenize(fold(text)) }))
    this.#byFirstWord = Map.groupBy(parsed, ({ tokens }) => tokens[0]?.word)
    this.#firstWords = [...this.#byFirstWord.keys()].filter((word) => word !== undefined)
  }

  /** The first keyword that the text contains. */
  find(text: string): string | undefined {
    if (this.#byFirstWord.size === 0) return undefined
    const folded = fold(text)
    const tokens = this.#mayContain(folded) ? tokenize(folded) : []
    for (const [start, { word }] of tokens.entries()) {
      const found = this.#byFirstWord.get(word)?.find((keyword) => standsAt(keyword, tokens, start))
      if (found) return found.text
    }
    // Keywords of punctuation alone have no tokens.
    return this.#byFirstWord.get(undefined)?.find((keyword) => text.includes(keyword.text))?.text
  }

  /** Splitting a text costs as much as many searches through it, and most texts have no keyword. */
  #mayContain(folded: string): boolean {
    return this.#firstWords.length > MAX_SEARCHES || this.#firstWords.some((word) => folded.includes(word))
  }
}

/** A bare word also matches its hashtag and mention. A hashtag matches only itself. */
function standsAt(keyword: Keyword, tokens: readonly Token[], start: number): boolean {
  return keyword.tokens.every(({ sigil, word }, offset) => {
    const token = tokens[start + offset]
    return token?.word === word && (sigil === '' || sigil === token.sigil)
  })
}

function tokenize(folded: string): Token[] {
  return [...folded.matchAll(TOKEN)].map(([, sigil = '', word = '']) => ({
    sigil,
    word: word.replace(/'s$/, ''),
  }))
}

/** Going through upper case also folds "ß" to "ss". Composing again keeps kana and Hangul whole. */
function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase()
  const lower = text.normalize('NFKD').toUpperCase().toLowerCase()
  return lower.replace(ACCENTS_AND_INVISIBLES, '').replace(/[’ʼ]/g, "'").normalize('NFC')
}
