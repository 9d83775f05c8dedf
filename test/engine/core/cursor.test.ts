import { expect, it } from 'vitest'
import { murmur3 } from '../../../src/common/hash.ts'
import { combine, ListSlot, Positions, Slot, STAY } from '../../../src/engine/core/reading/cursor.ts'
import { compile, list, testContext } from '../harness.ts'

it('combines cursors so that the later move of a slot wins and other slots keep theirs', () => {
  const [a, b] = [new Slot(0), new Slot(1)]
  const positions = Positions.START.after(combine(a.moveTo(1), b.moveTo(5), STAY, a.moveTo(2)))
  expect([a.read(positions), b.read(positions)]).toEqual([2, 5])
})

it('appends to a list without changing earlier positions, and keeps only the newest entries', () => {
  const slot = new ListSlot(0, 2)
  const first = Positions.START.after(slot.append('a'))
  const second = first.after(combine(slot.append('b'), slot.append('c')))
  expect([slot.read(first), slot.read(second)]).toEqual([['a'], ['b', 'c']])
})

it('goes on from wherever a parent stops consuming a batch', async () => {
  const filtered = {
    _type: 'FilteredStream',
    stream: list('cdef'),
    stream_filter: { _type: 'DropIdsFilter', ids: ['d'] },
  }
  const { root } = compile({ _type: 'ConcatenatedStream', streams: [list('ab'), filtered] })
  const read = async (positions) => (await root.read({ count: 9, positions }, testContext())).elements
  const all = await read(Positions.START)
  expect(all.map(({ id }) => id).join('')).toBe('abcef')
  for (let taken = 0; taken <= all.length; taken++) {
    const rest = await read(
      Positions.START.after(combine(...all.slice(0, taken).map(({ cursor }) => cursor))),
    )
    expect(rest.map(({ id }) => id).join('')).toBe('abcef'.slice(taken))
  }
})

it.each([
  ['', 0, 0],
  ['', 1, 0x514e28b7],
  ['test', 0, 0xba6bd213],
  ['Hello, world!', 0x9747b28c, 0x24884cba],
  ['The quick brown fox jumps over the lazy dog', 0x9747b28c, 0x2fa826cd],
  ['ππππππππ', 0x9747b28c, 0xd58063c1],
])('hashes %j with seed %i to the published MurmurHash3 value', (text, seed, expected) => {
  expect(murmur3(text, seed)).toBe(expected)
})
