import { fold } from './fold.ts'
import { termsAt } from './terms.ts'
import { type Token, tokenize, withoutInnerPunctuation } from './tokenize.ts'

/** Up to this many substring searches cost less than tokenizing the text. */
const MAX_SEARCHES = 100

/** A node of a trie whose edges are words. */
interface TrieNode {
  /** The keyword that ends here, as the user wrote it. */
  keyword?: string
  children?: Map<string, TrieNode>
}

/**
 * Finds muted keywords in text, whatever its case, accents and punctuation. The keywords form a trie, so
 * the cost of a text does not grow with their number, even when they share their first words.
 */
export class KeywordMatcher {
  readonly #root: TrieNode = {}
  /** Keywords such as "!!!" have no tokens, and are searched for as they are. */
  readonly #punctuationOnly: string[] = []
  /** Undefined when there are too many to search for one by one. */
  readonly #firstWords: readonly string[] | undefined

  constructor(keywords: readonly string[]) {
    const firstWords = new Set<string>()
    for (const keyword of keywords) {
      const tokens = tokenize(fold(keyword))
      const [first] = tokens
      if (!first) {
        this.#punctuationOnly.push(keyword)
        continue
      }
      firstWords.add(first.word)
      this.#insert(keyword, tokens)
      if (tokens.some(({ isJoined }) => isJoined)) this.#insert(keyword, withCompoundsClosed(tokens))
    }
    this.#firstWords = firstWords.size > MAX_SEARCHES ? undefined : Array.from(firstWords, searchableStart)
  }

  /** Gives the keyword that comes first in the text, or undefined if it has none. */
  find(text: string): string | undefined {
    return this.#findWords(text) ?? this.#punctuationOnly.find((keyword) => text.includes(keyword))
  }

  #insert(keyword: string, tokens: readonly Token[]): void {
    let node = this.#root
    for (const { sigil, word } of tokens) {
      node.children ??= new Map()
      const child = node.children.get(sigil + word) ?? {}
      node.children.set(sigil + word, child)
      node = child
    }
    node.keyword ??= keyword
  }

  #findWords(text: string): string | undefined {
    if (!this.#root.children) return undefined
    const folded = fold(text)
    if (!this.#mayContainKeyword(folded)) return undefined
    const tokens = tokenize(folded)
    for (let start = 0; start < tokens.length; start++) {
      const keyword = keywordAt(this.#root, tokens, start)
      if (keyword !== undefined) return keyword
    }
    return undefined
  }

  /** Rules out most texts by substring search, which is much cheaper than tokenizing them. */
  #mayContainKeyword(folded: string): boolean {
    if (!this.#firstWords) return true
    const searchable = withoutInnerPunctuation(folded)
    return this.#firstWords.some((word) => searchable.includes(word))
  }
}

/** Walks down the trie along every way to read the tokens from `start`, until a keyword ends. */
function keywordAt(node: TrieNode, tokens: readonly Token[], start: number): string | undefined {
  for (const { text, end } of termsAt(tokens, start)) {
    const child = node.children?.get(text)
    const keyword = child && (child.keyword ?? keywordAt(child, tokens, end))
    if (keyword !== undefined) return keyword
  }
  return undefined
}

/** Writes each compound as one word, so that muting "Spider-Man" also hides "Spiderman". */
function withCompoundsClosed(tokens: readonly Token[]): Token[] {
  const closed: Token[] = []
  for (const token of tokens) {
    const previous = token.isJoined ? closed.pop() : undefined
    closed.push(previous ? { ...previous, word: previous.word + token.word } : token)
  }
  return closed
}

/** Gives what any match of the word contains. A skin tone may come before an emoji's first joiner. */
function searchableStart(word: string): string {
  const [start = ''] = withoutInnerPunctuation(word).split('\u200d')
  return start
}
