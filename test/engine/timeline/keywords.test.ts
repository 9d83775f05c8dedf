import { expect, it } from 'vitest'
import { KeywordMatcher } from '../../../src/engine/timeline/keywords.ts'

it.each([
  ['lamp', 'a desk and/or lamp'],
  ['lamp', 'LAMP!'],
  ['lamp', '#Lamp'],
  ['lamp', 'ask @lamp'],
  ['lamp', "the lamp's shade"],
  ['lamp', 'the lamp’s shade'],
  ['lamp', "a 'lamp'"],
  ['lamp', 'ｌａｍｐ'],
  ['lamp', 'la\u200bmp'],
  ['lamp', '新しいlampです'],
  ['猫', 'うちの猫です'],
  ['고양이', '우리 고양이가 잔다'],
  ['cafe', 'Au Café'],
  ['strasse', 'die Straße'],
  ['desk lamp', 'my Desk, lamp and chair'],
  ['#lamp', 'nice #LAMP'],
  ['c++', 'I write C++.'],
  ['❤', 'love it❤️'],
  ['!!!', 'what!!!'],
])('muting %j hides %j', (keyword, text) => {
  expect(new KeywordMatcher(['other', keyword]).find(text)).toBe(keyword)
})

it.each([
  ['lamp', 'clamped'],
  ['lamp', 'lamps'],
  ['ai', "j'ai faim"],
  ['ai', 'j’ai faim'],
  ['desk lamp', 'a lamp on my desk'],
  ['#lamp', 'a lamp'],
  ['c++', 'vitamin C'],
  ['はん', 'ばん'],
  ['.*', 'anything'],
])('muting %j leaves %j', (keyword, text) => {
  expect(new KeywordMatcher([keyword]).find(text)).toBeUndefined()
})
