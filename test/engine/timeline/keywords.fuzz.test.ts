import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { KeywordMatcher } from '../../../src/engine/timeline/keywords/matcher.ts'

const RUNS = { seed: 1, numRuns: 500 }

const PIECES = [
  ..."aAbßé猫ك1 '’-._/#@+!",
  '\u0650',
  '\u200d',
  '\ufe0f',
  '\u20e3',
  '🇺',
  '🇸',
  '👩',
  '🏽',
  '://',
]
const awkward = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 12 })
const anyText = fc.oneof(awkward, fc.string({ unit: 'binary', minLength: 1 }))
const phrase = (maxLength) =>
  fc.array(fc.constantFrom('tram', 'trams', 'bus', 'café', 'كتاب', '🇺🇸', '🇸🇬'), { minLength: 1, maxLength })
const hides = (keywords, text) => new KeywordMatcher(keywords).find(text) !== undefined

it('finds any keyword that stands between spaces', () => {
  fc.assert(
    fc.property(anyText, anyText, anyText, (before, keyword, after) => {
      expect(hides([keyword], `${before} ${keyword} ${after}`)).toBe(true)
    }),
    RUNS,
  )
})

it('hides a text exactly when its words include a muted phrase', () => {
  const separator = fc.constantFrom(' ', ', ', '\n', '/', ' #', ' - ')
  const spelling = fc.constantFrom(
    (text) => text.toUpperCase(),
    (text) => text.normalize('NFD'),
    (text) => text.replaceAll('ك', 'كِ').replaceAll('a', 'a\u00ad'),
  )
  fc.assert(
    fc.property(fc.array(phrase(3)), phrase(8), separator, spelling, (phrases, words, between, respell) => {
      const keywords = phrases.map((muted) => muted.join(' '))
      const expected = keywords.some((keyword) => ` ${words.join(' ')} `.includes(` ${keyword} `))
      expect(hides(keywords, respell(words.join(between)))).toBe(expected)
    }),
    RUNS,
  )
})

it('gives the same answer for a keyword alone and among many others', () => {
  const others = Array.from({ length: 101 }, (_, index) => `other${index}`)
  const short = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 3 })
  fc.assert(
    fc.property(short, fc.array(awkward), (keyword, parts) => {
      const text = parts.join('')
      expect(hides([...others, keyword], text)).toBe(hides([keyword], text))
    }),
    RUNS,
  )
})
