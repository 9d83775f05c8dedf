const PICTOGRAPH = String.raw`\p{Extended_Pictographic}\p{Emoji_Modifier}?`
const TAG_CHARACTER = String.raw`[\u{e0020}-\u{e007f}]`
const SUBDIVISION_FLAG = `🏴${TAG_CHARACTER}+`
const JOINED_PICTOGRAPHS = String.raw`${PICTOGRAPH}(?:\u200d${PICTOGRAPH})*`

/** Matches one whole emoji in folded text, however many code points it has. */
export const EMOJI = String.raw`\p{Regional_Indicator}{2}|[\d#*]\u20e3|${SUBDIVISION_FLAG}|${JOINED_PICTOGRAPHS}`

/**
 * The marks that a writer may leave out without changing the word. The vowel signs of Indic scripts and
 * Thai, and the voicing marks of kana, are not among them.
 */
const OPTIONAL_MARKS = [
  // Accents of Latin, Greek and Cyrillic.
  String.raw`[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f]`,
  // Vowel points and recitation marks of the scripts that write only consonants.
  String.raw`[\p{M}&&[\p{scx=Arabic}\p{scx=Hebrew}\p{scx=Syriac}\p{scx=Samaritan}\p{scx=Mandaic}]]`,
  // The Arabic tatweel, the nukta of Devanagari and Gurmukhi, Vedic accents and Ethiopic length marks.
  String.raw`[\u0640\u093c\u0a3c\u0951-\u0954\u135d-\u135f]`,
]
const OPTIONAL_MARK = new RegExp(String.raw`[${OPTIONAL_MARKS.join('')}\p{Variation_Selector}]`, 'gv')

/** Captures emoji first, because some of them are held together by invisible characters. */
const EMOJI_OR_INVISIBLE = new RegExp(String.raw`(${EMOJI})|\p{Default_Ignorable_Code_Point}`, 'gv')
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u

const APOSTROPHE = /[’ʼ]|(?<=\p{L})[‘´′](?=\p{L})/gu
/** Signs that would otherwise become part of the word before them. */
const WORD_LIKE_SIGN = /[™℠]|[\d#*]\ufe0f?\u20e3/gu
/** Only its capitals tell the noun in "l'AI" from the French verb in "je l'ai". */
const BEFORE_ELIDED_AI = /(?<=(?:[lLd]|un)')(?=AI\b)/g
const NOT_ASCII = /\P{ASCII}/u

/** Removes the differences that a keyword ignores: case, width, optional marks and invisible characters. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.replace(BEFORE_ELIDED_AI, ' ').toLowerCase()
  const spaced = text.replace(APOSTROPHE, "'").replace(BEFORE_ELIDED_AI, ' ').replace(WORD_LIKE_SIGN, ' $& ')
  const unmarked = spaced.normalize('NFKD').replace(OPTIONAL_MARK, '')
  const visible = INVISIBLE.test(unmarked) ? unmarked.replace(EMOJI_OR_INVISIBLE, '$1') : unmarked
  // Composing again keeps kana and Hangul syllables whole.
  return foldLetters(visible).normalize('NFC')
}

/** Folds case, and the letters that have a second form: "ß", the final sigma and the alef with wasla. */
function foldLetters(text: string): string {
  const lower = text.toUpperCase().toLowerCase()
  return lower.replaceAll('ß', 'ss').replaceAll('ς', 'σ').replaceAll('\u0671', '\u0627')
}
