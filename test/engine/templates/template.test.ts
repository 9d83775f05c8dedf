import { expect, it } from 'vitest'
import { compile, list, readPage } from '../harness.ts'

it('names components by their path in the template', async () => {
  const { trace } = await readPage(
    compile({ _type: 'ConcatenatedStream', streams: [list('a'), list('b')] }),
    5,
  )
  expect(trace.map(({ path, count }) => `${path} ${count}`)).toEqual([
    'test 2',
    'test/streams/0 1',
    'test/streams/1 1',
  ])
})

it('reports the component that failed, and not the parents that the error passed through', async () => {
  const failing = { _type: 'ChronologicalRangedStream', inner: list('a', { fail: true }) }
  const page = await readPage(compile({ _type: 'ConcatenatedStream', streams: [failing, list('b')] }), 5)
  expect([page.ids, page.degraded]).toEqual([['b'], ['ListStream']])
})

it('keeps its fingerprint through comments and layout, but not through an edit', () => {
  const [plain, commented, edited] = [
    '_type: ListStream',
    '# Hello\n{ _type: ListStream }',
    '_type: ListStream\nfail: true',
  ]
  expect(compile(commented).fingerprint).toBe(compile(plain).fingerprint)
  expect(compile(edited).fingerprint).not.toBe(compile(plain).fingerprint)
})

it.each([
  ['_type: Nothing', /test.yml:1: _type: there is no component named Nothing/],
  ['_type: ListStream\nfail: maybe', /test.yml:2: fail: .*boolean/],
  ['_type: ListStream\n\ncolour: red', /test.yml:3: colour: ListStream has no such key/],
  ['_type: FilteredStream\nstream: { _type: ListStream }', /test.yml:1: stream_filter: is required/],
  [
    '_type: ConcatenatedStream\nstreams:\n  - _type: VFFilter',
    /test.yml:3: streams.0._type: VFFilter is a filter/,
  ],
  ['_type: RecentSource\nmax_age: soon', /test.yml:2: max_age: must be a duration/],
  ['_type: ListStream\nitems: [', /test.yml:2: /],
  ['', /test.yml:1: must be a map/],
])('says where %j is wrong', (text, message) => {
  expect(() => compile(text)).toThrow(message)
})
