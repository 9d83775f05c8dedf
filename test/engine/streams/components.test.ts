import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { defineRanker } from '../../../src/engine/core/components/ranker.ts'
import { metaSchema } from '../../../src/engine/core/meta.ts'
import { defineStream, END } from '../../../src/engine/core/reading/stream.ts'
import { compile, list, NOW, readAll, readPage } from '../harness.ts'

const timed = (times) => ({
  _type: 'ListStream',
  items: Object.entries(times).map(([id, ts]) => ({ id, ts })),
})
const numbered = (prefix, count) => list(Array.from({ length: count }, (_, n) => `${prefix}${n}`))
const served = async (template, count, more) =>
  (await readAll(compile(template), count, more)).map((ids) => ids.join('')).join(' ')
const injected = (allocator, inner, stream) => ({
  _type: 'InjectedStream',
  stream,
  injector: { _type: 'GeneralStreamInjector', allocator, inner },
})
const withMeta = (meta) => ({ meta: metaSchema.parse(meta) })

describe('RoundRobinStreamMixer', () => {
  const mixer = (main, minors, more) => ({
    _type: 'RoundRobinStreamMixer',
    stream_main: list(main),
    stream_minors_array: minors.map((ids) => list(ids)),
    ...more,
  })

  it('takes minors in turn across pages, and closes gaps', async () => {
    expect(await served(mixer('abc', ['123', 'x']), 3)).toBe('a1b xc2 3')
  })

  it('keeps the order of main elements that fill the page', async () => {
    const main_allocator = { _type: 'LocalFixedInjectionAllocator', positions: [0, 1, 2] }
    expect(await served(mixer('abcd', ['1'], { main_allocator }), 3)).toBe('abc d1')
  })
})

it('keeps a fully injected page to its size, and makes progress on it', async () => {
  const everywhere = { _type: 'LocalFixedInjectionAllocator', positions: [0, 1] }
  expect(await served(injected(everywhere, list('xyz'), list('ab')), 2)).toBe('xy za b')
})

it('injects at a local position once, though the page takes several reads', async () => {
  const stream = injected(
    { _type: 'LocalFixedInjectionAllocator', positions: [0] },
    list('xyz'),
    list('abcdef'),
  )
  const template = { _type: 'FilteredStream', stream, stream_filter: { _type: 'DropIdsFilter', ids: ['b'] } }
  expect(await served(template, 4)).toBe('xacd yef')
})

it('bounds the reads for one page when everything is filtered', async () => {
  const all = numbered('a', 30_000)
  const stream_filter = { _type: 'InverseFilter', stream_filter: { _type: 'NoopStreamFilter' } }
  const Endless = defineStream({
    name: 'Endless',
    description: 'For tests.',
    config: z.object({}),
    create:
      () =>
      ({ count }) => ({
        elements: all.items.slice(0, count).map(({ id }) => ({ kind: 'item', id, cursor: [] })),
        exhausted: false,
      }),
  })
  const page = await readPage(
    compile({ _type: 'CursorlessFilteredStream', stream: { _type: 'Endless' }, stream_filter }, [Endless]),
    2,
  )
  expect([page.ids, page.trace.find(({ type }) => type === 'Endless').calls]).toEqual([[], 33])
  expect(page.next).toBeDefined()
})

it.each([
  ['ChronologicalStreamMixer', (streams) => ({ stream_array: streams })],
  [
    'ProportionalStreamMixer',
    (streams) => ({
      stream_weight_array: streams.map((stream) => ({ _type: 'StreamWeight', stream, weight: 1 })),
    }),
  ],
  [
    'ProportionalStreamCombiner',
    (streams) => ({
      stream_weight_array: streams.map((stream) => ({ _type: 'StreamWeight', stream, weight: 1 })),
    }),
  ],
  ['RoundRobinStreamMixer', ([stream_main, minor]) => ({ stream_main, stream_minors_array: [minor] })],
  [
    'ProportionalRoundRobinStream',
    ([major, minor]) => ({
      major,
      minors: [minor],
      minor_stream_order: [0],
      minor_modulus: 2,
      minor_remainder: 1,
    }),
  ],
  ['PrependedStream', ([before, after]) => ({ before, after })],
])('%s reads its members side by side', async (_type, keys) => {
  const events = []
  async function read() {
    events.push('start')
    await new Promise((resolve) => setImmediate(resolve))
    events.push('end')
    return END
  }
  const Slow = defineStream({
    name: 'Slow',
    description: 'For tests.',
    config: z.object({}),
    create: () => read,
  })
  await readPage(compile({ _type, ...keys([{ _type: 'Slow' }, { _type: 'Slow' }]) }, [Slow]), 20)
  expect(events).toEqual(['start', 'start', 'end', 'end'])
})

describe('chance', () => {
  const shareOf = (ids, prefix) => ids.filter((id) => id.startsWith(prefix)).length / ids.length
  const firstPages = async (template) =>
    (await readAll(compile({ _type: 'SizeLimitedStream', limit: 2000, stream: template }), 10)).flat()

  it('mixes in proportion to the weights', async () => {
    const stream_weight_array = [
      ['a', 3],
      ['b', -1],
    ].map(([prefix, weight]) => ({ _type: 'StreamWeight', weight, stream: numbered(prefix, 2000) }))
    expect(
      shareOf(await firstPages({ _type: 'ProportionalStreamMixer', stream_weight_array }), 'a'),
    ).toBeCloseTo(0.75, 1)
  })

  it.each(['ProbabilisticInjectionAllocator', 'ExpectedValueInjectionAllocator'])(
    '%s injects its share',
    async (_type) => {
      const template = injected(
        { _type, slot_injection_probability: 0.25 },
        numbered('x', 2000),
        numbered('a', 2000),
      )
      expect(shareOf(await firstPages(template), 'x')).toBeCloseTo(0.25, 1)
    },
  )

  it('puts an element first in proportion to its score, and one without a score last', async () => {
    const elements = [['none'], ['low', 1], ['high', 3]].map(([id, score]) => ({
      kind: 'item',
      id,
      score,
      cursor: [],
    }))
    const Scored = defineStream({
      name: 'Scored',
      description: 'For tests.',
      config: z.object({}),
      create: () => () => ({ elements, exhausted: true }),
    })
    const template = compile(
      { _type: 'RankedStream', inner: { _type: 'Scored' }, ranker: { _type: 'WeightedRandomStreamRanker' } },
      [Scored],
    )
    const pages = await Promise.all(
      [...Array(1000).keys()].map((seed) => readPage(template, 3, undefined, { seed })),
    )
    expect(
      shareOf(
        pages.map(({ ids }) => ids[0]),
        'high',
      ),
    ).toBeCloseTo(0.75, 1)
    expect(
      shareOf(
        pages.map(({ ids }) => ids[2]),
        'none',
      ),
    ).toBe(1)
  })

  it('dithers only above an epsilon of 1', async () => {
    const dithered = (epsilon) =>
      served(
        { _type: 'RankedStream', inner: list('abcdefghij'), ranker: { _type: 'DitheringRanker', epsilon } },
        10,
      )
    expect(await dithered(0.5)).toBe('abcdefghij')
    expect(await dithered(5)).not.toBe('abcdefghij')
  })
})

it('keeps the order when a ranker loses an element, unless the stream is buffered', async () => {
  const Lossy = defineRanker({
    name: 'Lossy',
    description: 'For tests.',
    config: z.object({}),
    rank: (all) => all.slice(1),
  })
  const keys = { inner: list('abc'), ranker: { _type: 'Lossy' } }
  expect(await readPage(compile({ _type: 'RankedStream', ...keys }, [Lossy]), 3)).toMatchObject({
    ids: ['a', 'b', 'c'],
    degraded: ['Lossy'],
  })
  await expect(
    readPage(compile({ _type: 'BufferedRankedStream', overfetch_count: 1, ...keys }, [Lossy]), 3),
  ).rejects.toThrow(/exactly/)
})

describe('time ranges', () => {
  const aged = timed({ a: NOW - 1000, b: NOW - 2000, c: NOW - 3000, d: NOW - 4000 })
  const ranged = (inner) => ({ _type: 'ChronologicalRangedStream', min_age: 2, max_age: 4, inner })

  it('include their maximum, exclude their minimum and give way to the meta switches', async () => {
    expect(await served(ranged(aged), 1)).toBe('b c ')
    expect(await served(ranged(aged), 9, withMeta({ min_age: 0 }))).toBe('abc')
  })

  it('do not reach injections', async () => {
    const first = { _type: 'GlobalFixedInjectionAllocator', positions: [0] }
    expect(await served(ranged(injected(first, timed({ x: 1 }), aged)), 9)).toBe('xbc')
  })

  it('start a stateful member where the one before ended, on an earlier page too', async () => {
    const streams = [timed({ a: 90, b: 50 }), timed({ x: 70, y: 50, z: 40 })]
    expect(await served({ _type: 'ConcatenatedStream', stateful: true, streams }, 2)).toBe('ab yz')
  })

  it('allow one page of backfill, but none in a narrow range', async () => {
    const backfilled = { _type: 'ChronologicalBackfillStream', main: { _type: 'NullStream' }, backfill: aged }
    expect(await served(backfilled, 3)).toBe('abc')
    expect(await served(ranged(backfilled), 3)).toBe('')
  })
})

describe('tags and meta switches', () => {
  const filtered = {
    _type: 'FilteredStream',
    stream: list('bc'),
    stream_filter: { _type: 'DropIdsFilter', ids: ['c'] },
  }
  const template = {
    _type: 'ConcatenatedStream',
    _component: 'outer',
    streams: [list('a', { _component: 'ads' }), filtered],
  }

  it('give an element the nearest tag', async () => {
    expect((await readPage(compile(template), 9)).elements.map(({ component }) => component)).toEqual([
      'ads',
      'outer',
    ])
  })

  it('turn off tagged streams, and filters', async () => {
    expect(await served(template, 9, withMeta({ skip_component: ['ads'], skip_filters: true }))).toBe('bc')
  })
})
