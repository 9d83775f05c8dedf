import type { Token } from './tokenize.ts'

/** One way to read the text at a token. Each word of a keyword is compared with these. */
export interface Term {
  readonly text: string
  /** The index of the token that follows it. */
  readonly end: number
}

/** Bounds the work for a long run of joined tokens, such as a link. */
const MAX_COMPOUND_TOKENS = 8

const SKIN_TONE = /\p{Emoji_Modifier}/gu
const HAS_OTHER_FORMS = /['_\p{Emoji_Modifier}]/u

/**
 * English endings and French auxiliary verbs. After an apostrophe, they are not the words that they
 * spell.
 */
const CLITICS = new Set(['re', 've', 'll', 'em', 'am', 'ai', 'as', 'es'])
/** The apostrophe is part of the word in "won't", and in Ukrainian, Belarusian and Hebrew spelling. */
const INDIVISIBLE = /n't$|\p{sc=Cyrillic}'[еёюяєі]|\p{sc=Hebrew}'/u

/** Gives the terms that start at a token: its own forms, and those of each compound that it begins. */
export function termsAt(tokens: readonly Token[], start: number): Term[] {
  const terms: Term[] = []
  const sigil = tokens[start]?.sigil
  let compound = ''
  for (let index = start; index < start + MAX_COMPOUND_TOKENS; index++) {
    const token = tokens[index]
    if (!token || (index > start && !token.isJoined)) break
    compound += token.word
    for (const text of formsOf(compound)) {
      terms.push({ text, end: index + 1 })
      if (sigil) terms.push({ text: sigil + text, end: index + 1 })
    }
  }
  return terms
}

/** Gives the word, the word without underscores or skin tones, and what its apostrophes join. */
function formsOf(word: string): Iterable<string> {
  if (!HAS_OTHER_FORMS.test(word)) return [word]
  return new Set([word, word.replaceAll('_', '').replace(SKIN_TONE, ''), ...apostropheParts(word)])
}

/** Finds the name in "l'Ukraine" and in "Ukrayna'ya", and also in "d'O'Brien". */
function apostropheParts(word: string): string[] {
  if (!word.includes("'") || INDIVISIBLE.test(word)) return []
  const parts = word.split("'")
  const candidates = [...parts, parts.slice(1).join("'"), parts.slice(0, -1).join("'")]
  return candidates.filter((part) => part.length > 1 && (part === parts[0] || !CLITICS.has(part)))
}
