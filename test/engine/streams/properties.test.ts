import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { z } from 'zod'
import { UnavailableError } from '../../../src/common/errors.ts'
import { seededRandom } from '../../../src/common/random.ts'
import { child } from '../../../src/engine/core/components/component.ts'
import { Positions } from '../../../src/engine/core/reading/cursor.ts'
import { defineStream, STREAM } from '../../../src/engine/core/reading/stream.ts'
import { compile, readPage } from '../harness.ts'

/** Gives short batches, and is down whenever the request's `isDown` says so. */
const UnsteadyStream = defineStream({
  name: 'UnsteadyStream',
  description: 'For tests.',
  config: z.object({ inner: child(STREAM), most: z.int() }),
  create:
    ({ inner, most }) =>
    (request, context) => {
      if (context.isDown()) throw new UnavailableError('down')
      return inner.read({ ...request, count: Math.min(most, request.count) }, context)
    },
})

/** Grows a random template. `due` is what it must serve; `allowed` adds what it may, such as injections. */
function grow(random, depth, counter = { next: 0 }) {
  const int = (from, to) => from + Math.floor(random() * (to - from + 1))
  const pick = (options) => options[int(0, options.length - 1)]
  const sub = () => grow(random, depth - int(1, 2), counter)
  const several = () => Array.from({ length: int(1, 3) }, sub)
  const templates = (trees) => trees.map(({ template }) => template)
  const node = (template, main, optional = []) => ({
    template,
    due: main.flatMap(({ due }) => due),
    allowed: [...main, ...optional].flatMap(({ allowed }) => allowed),
  })
  const wrap = (make) => {
    const inner = sub()
    return node(make(inner.template, inner), [inner])
  }
  const broken = { _type: 'ListStream', fail: true }
  const ranker = () => pick([{ _type: 'RandomRanker' }, { _type: 'DitheringRanker', epsilon: 3 }])
  const allocator = () =>
    pick([
      { _type: 'LocalFixedInjectionAllocator', positions: [int(0, 2), int(0, 5)] },
      { _type: 'GlobalFixedInjectionAllocator', positions: [int(0, 3), int(0, 20)] },
      { _type: 'UniformInjectionAllocator', modulus: int(2, 4), remainder: int(0, 5) },
      { _type: 'ProbabilisticInjectionAllocator', slot_injection_probability: random() },
      { _type: 'ExpectedValueInjectionAllocator', slot_injection_probability: random() },
    ])
  const injector = (sources) => ({
    _type: pick(['PrioritizedCompositeInjector', 'PushdownCompositeInjector']),
    stream_injector_array: templates(sources).map((inner) => ({
      _type: 'GeneralStreamInjector',
      inner,
      allocator: allocator(),
    })),
  })

  if (depth <= 0) {
    let ts = 1000
    const items = Array.from({ length: int(0, 14) }, () => {
      ts -= int(0, 9)
      return { id: `e${counter.next++}`, ts }
    })
    const ids = items.map(({ id }) => id)
    const template = {
      _type: 'UnsteadyStream',
      most: pick([1, 2, 99, 99]),
      inner: { _type: 'ListStream', items },
    }
    return { template, due: ids, allowed: ids }
  }

  const [all, extras] = [several, () => several().slice(0, 2)]
  const over = (trees, make, optional = []) => node(make(templates(trees)), trees, optional)
  const weighted = (streams) =>
    streams.map((stream) => ({ _type: 'StreamWeight', stream, weight: int(1, 5) }))
  return pick([
    () =>
      over(all(), (streams) => ({
        _type: 'ConcatenatedStream',
        streams: streams.toSpliced(int(0, 3), 0, broken),
      })),
    () =>
      over(all(), (streams) => ({ _type: 'ChronologicalStreamMixer', stream_array: [broken, ...streams] })),
    () =>
      over(all(), (streams) => ({
        _type: 'ProportionalStreamMixer',
        stream_weight_array: weighted(streams),
      })),
    () =>
      over(all(), (streams) => ({
        _type: 'ProportionalStreamCombiner',
        stream_weight_array: weighted(streams),
      })),
    () =>
      over(all(), ([stream_main, ...minors]) => ({
        _type: 'RoundRobinStreamMixer',
        stream_main,
        stream_minors_array: minors,
      })),
    () =>
      over([sub(), sub()], ([before, after]) => ({ _type: 'PrependedStream', before, after, limit: 9999 })),
    () =>
      over(all(), (sources) => ({
        _type: 'CandidatePipeline',
        sources: [...sources, broken],
        source_limit: int(1, 9),
        selector: { _type: 'TopKScoreSelector', size: int(1, 6) },
      })),
    () => wrap((inner) => ({ _type: 'RankedStream', inner, ranker: ranker() })),
    () =>
      wrap((inner) => ({
        _type: 'BufferedRankedStream',
        inner,
        ranker: ranker(),
        overfetch_count: int(0, 6),
      })),
    () => wrap((stream, { allowed }) => ({ _type: 'SizeLimitedStream', stream, limit: allowed.length + 1 })),
    () => wrap((main) => ({ _type: 'ChronologicalBackfillStream', main, backfill: { _type: 'NullStream' } })),
    () =>
      wrap((stream) => ({
        _type: 'FilteredStream',
        stream,
        stream_filter: { _type: 'DeduplicatedStreamFilter', window: 5 },
      })),
    () => {
      const { template: stream, due, allowed } = sub()
      const share = random()
      const ids = allowed.filter(() => random() < share)
      const keys = {
        stream,
        stream_filter: { _type: 'DropIdsFilter', ids },
        retry_count: int(0, 2),
        overfetch_ratio: int(0, 2),
      }
      const template = pick([
        { _type: 'FilteredStream', slice_result: random() < 0.5 },
        { _type: 'CursorlessFilteredStream' },
      ])
      const kept = (id) => !ids.includes(id)
      return { template: { ...template, ...keys }, due: due.filter(kept), allowed: allowed.filter(kept) }
    },
    () => {
      const sources = extras()
      return over(
        [sub()],
        ([stream]) => ({ _type: 'InjectedStream', stream, injector: injector(sources) }),
        sources,
      )
    },
    () => {
      const minors = extras()
      const keys = {
        minors: [...templates(minors), broken],
        minor_stream_order: [0, minors.length, minors.length - 1],
      }
      const rhythm = { minor_modulus: int(2, 4), minor_remainder: int(0, 1) }
      return over(
        [sub()],
        ([major]) => ({ _type: 'ProportionalRoundRobinStream', major, ...keys, ...rhythm }),
        minors,
      )
    },
  ])()
}

const trees = fc.record({ seed: fc.integer(), depth: fc.integer({ min: 1, max: 5 }) })
const pageSizes = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 4 })
const RUNS = { seed: 20261220, numRuns: Number(process.env.PROPERTY_RUNS ?? 400) }

/** Pages to the end, sending a cursor again whenever its request fails. */
async function pageThrough(template, sizes, isDown, onPage = async () => {}) {
  const served = []
  let positions = Positions.START
  for (let requests = 0, pages = 0; positions; requests++) {
    expect(requests, 'paging must end').toBeLessThan(5000)
    const read = () => readPage(template, sizes[pages % sizes.length], positions, { seed: pages, isDown })
    const page = await read().catch((error) => expect(error).toBeInstanceOf(UnavailableError) && undefined)
    if (!page) continue
    await onPage(page, read)
    served.push(...page.ids)
    positions = page.next
    pages += 1
  }
  return served
}

it('ends, and loses and repeats nothing, for any tree, page sizes and outages', () =>
  fc.assert(
    fc.asyncProperty(trees, pageSizes, fc.constantFrom(0, 0.01), async ({ seed, depth }, sizes, outages) => {
      const random = seededRandom(seed)
      const { template, due, allowed } = grow(random, depth)
      const served = await pageThrough(compile(template, [UnsteadyStream]), sizes, () => random() < outages)
      expect(served).toEqual([...new Set(served)])
      expect(due.filter((id) => !served.includes(id))).toEqual([])
      expect(served.filter((id) => !allowed.includes(id))).toEqual([])
    }),
    RUNS,
  ))

it('gives the same page for the same cursor, for any tree', () =>
  fc.assert(
    fc.asyncProperty(trees, pageSizes, async ({ seed, depth }, sizes) => {
      const template = compile(grow(seededRandom(seed), depth).template, [UnsteadyStream])
      await pageThrough(
        template,
        sizes,
        () => false,
        async (page, again) => expect((await again()).ids).toEqual(page.ids),
      )
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 4 },
  ))

it('uses up injections in order, skipping none, however parents cut the page', () =>
  fc.assert(
    fc.asyncProperty(fc.integer(), pageSizes, async (seed, sizes) => {
      const random = seededRandom(seed)
      const list = (prefix) => ({
        _type: 'ListStream',
        items: [...Array(20).keys()].map((n) => ({ id: `${prefix}${n}`, ts: 1 })),
      })
      const allocator = { _type: 'ProbabilisticInjectionAllocator', slot_injection_probability: 0.4 }
      const injector = {
        _type: random() < 0.5 ? 'PrioritizedCompositeInjector' : 'PushdownCompositeInjector',
        stream_injector_array: ['x', 'y'].map((prefix) => ({
          _type: 'GeneralStreamInjector',
          allocator,
          inner: list(prefix),
        })),
      }
      const streams = [{ _type: 'InjectedStream', injector, stream: list('a') }, list('b')]
      const stream_weight_array = streams.map((stream) => ({ _type: 'StreamWeight', stream, weight: 1 }))
      const served = await pageThrough(
        compile({ _type: 'ProportionalStreamMixer', stream_weight_array }),
        sizes,
      )
      for (const prefix of 'abxy') {
        const fromSource = served.filter((id) => id.startsWith(prefix))
        expect(fromSource).toEqual(fromSource.map((_, n) => `${prefix}${n}`))
      }
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 4 },
  ))
