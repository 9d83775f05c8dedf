import { expect, it } from 'vitest'
import { Catalog } from '../../../src/engine/templates/catalog.ts'

function feedWith(flag, template = '_type: ListStream') {
  const files = {
    'feeds.yml': `feeds: { x: { public: ${flag}, templates: { a/b: 1 } } }`,
    'a/b.yml': template,
  }
  const catalog = new Catalog(files)
  return { isPublic: catalog.feed('x').public, problems: catalog.check().problems }
}

it.each([
  ['yes', true],
  ['On', true],
  ['"true"', true],
  ['1', true],
  ['NO', false],
  ['off', false],
])('reads %s as the boolean %s', (flag, isPublic) => {
  expect(feedWith(flag, `_type: ListStream\nfail: ${flag}\nitems: [{ id: no }]`)).toEqual({
    isPublic,
    problems: [],
  })
})

it('refuses a word that is no boolean', () => {
  expect(feedWith('true', '_type: ListStream\nfail: maybe').problems).toMatchObject([
    { line: 2, path: 'fail' },
  ])
})

it('counts lines that end in a lone carriage return', () => {
  expect(feedWith('true', '# A list\r_type: ListStream\ritems: 5').problems).toMatchObject([
    { line: 3, path: 'items' },
  ])
})

it('points out a no-break space', () => {
  const [{ message }] = feedWith('true', '_type:\u00a0ListStream\nfail: false').problems
  expect(message).toContain('no-break spaces')
})
