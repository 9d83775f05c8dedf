import { expect, it } from 'vitest'
import { weighWords } from '../../../src/common/model/words.ts'

function stems(text: string): string[] {
  return [...weighWords(text).keys()]
}

it.each([
  ['Ferrets!', '#ferret'],
  ['CAFÉ', 'cafe'],
  ['tomatoes', 'tomato'],
  ['climbing', 'climbed'],
  ['ｊａｚｚ', 'jazz'],
  ['кошками', 'кошка'],
  ['커피를', '커피는'],
])('reads %s and %s as one word', (one, other) => {
  expect(stems(one)).toHaveLength(1)
  expect(stems(one)).toEqual(stems(other))
})

it('leaves out stop words and links', () => {
  expect(stems('What about the otter? https://example.com/walrus')).toEqual(['otter'])
})

it('applies the stop words of another language only to that language', () => {
  expect(stems('Das war mein Hund')).toEqual(['hund'])
  expect(stems('The war is over')).toEqual(['war'])
})

it('splits scripts that have no spaces', () => {
  expect(stems('我今天喝了咖啡')).toContain('咖啡')
  expect(stems('京都でラーメンを食べました')).toEqual(expect.arrayContaining(['京都', 'ラーメン']))
})

it('reads only the opening of a long text', () => {
  const text = Array.from({ length: 8000 }, (_, index) => `word${index}`).join(' ')
  expect(stems(text)).toHaveLength(48)
})
