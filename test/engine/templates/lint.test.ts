import { describe, expect, it } from 'vitest'
import { defineStream, duration, z } from '../../../src/components.ts'
import { Catalog } from '../../../src/engine/templates/catalog.ts'
import { describeProblem } from '../../../src/engine/templates/yaml-file.ts'

function warningsOf(files, modelActions) {
  const { problems, warnings } = new Catalog({ 'feeds.yml': 'feeds: {}', ...files }).check(modelActions)
  expect(problems).toEqual([])
  return warnings.map(describeProblem)
}

const FOLLOWS = '{ _type: InNetworkSource }'
const RECENT = '{ _type: RecentSource }'
const pipeline = (sources, keys = '') => `{ _type: CandidatePipeline, sources: [${sources}], ${keys} }`
const filtered = (filter) => `{ _type: FilteredStream, stream: ${RECENT}, stream_filter: ${filter} }`

describe('shares', () => {
  const rollout = (a, b) => ({
    'feeds.yml': `feeds:\n  home:\n    templates: { a/x: ${a}, a/y: ${b} }`,
    'a/x.yml': RECENT,
    'a/y.yml': RECENT,
  })

  it('get a warning that says what each template really gets, unless they add up to 100', () => {
    expect(warningsOf(rollout(100, 25))).toEqual([
      'feeds.yml:3: feeds.home.templates: the shares add up to 125 and not 100, so a/x gets 80%, a/y gets 20%.',
    ])
    expect(warningsOf(rollout(66.6, 33.3))).toEqual([])
  })
})

describe('an action weight', () => {
  const weighted = (weights) => ({
    'a/x.yml': pipeline(RECENT, `scorers: [{ _type: WeightedScorer, weights: ${weights} }]`),
  })

  it('gets a warning if nothing knows its action', () => {
    expect(warningsOf(weighted('{ liek: 1 }'))).toEqual([
      expect.stringMatching(/^a\/x.yml:1: scorers.0.weights.liek: .*Did you mean like\?$/),
    ])
  })

  it('may name a standard action, a negative one, or one that the model knows', () => {
    expect(warningsOf(weighted('{ share_dm: 1, dislike: -1, upvote: 2 }'), ['upvote'])).toEqual([])
  })
})

describe('a duration', () => {
  it.each([
    ['a/x.yml', '{ _type: RecentSource, max_age: 48 }', 'max_age: 48 has no unit'],
    ['a/x.yml', pipeline(RECENT, 'scorers: [{ _type: RankerScorer, timeout: 20 }]'), 'scorers.0.timeout: 20'],
    ['a/x.yml', `{ _type: CachedStream, ttl: 60, candidate_count: 5, inner: ${RECENT} }`, 'ttl: 60'],
    ['a/x.yml', pipeline('&source { _type: RecentSource, max_age: 2 }, *source'), 'sources.0.max_age: 2'],
    ['feeds.yml', 'feeds: { home: { templates: { a/y: 100 }, meta: { min_age: 5 } } }', 'meta.min_age: 5'],
  ])('gets one warning without a unit (%#)', (path, text, message) => {
    expect(warningsOf({ 'a/y.yml': RECENT, [path]: text })).toEqual([expect.stringContaining(message)])
  })

  it.each([
    '{ _type: RecentSource, max_age: 48h, limit: 48 }',
    '{ _type: RecentSource, max_age: 0 }',
    `{ _type: Tumblr\\StreamBuilder\\Streams\\ChronologicalRangedStream, max_age: 60, inner: ${RECENT} }`,
    filtered(
      '{ _type: CachedStreamFilter, version: v, ttl_seconds_retain: 60, stream_filter: { _type: SelfTweetFilter } }',
    ),
  ])('gets none where its unit is plain (%#)', (text) => {
    expect(warningsOf({ 'a/x.yml': text })).toEqual([])
  })
})

it("checks the durations of a project's own components, whatever else their schemas hold", () => {
  const own = (name, keys) =>
    defineStream({ name, description: '', config: z.object(keys), create: () => () => ({}) })
  const components = [
    own('Timed', { waits: z.array(duration), since: z.coerce.date().optional() }),
    own('Odd', { size: z.any().default(1n) }),
  ]
  const files = {
    'feeds.yml': 'feeds: {}',
    'a/x.yml': '{ _type: Timed, waits: [1s, 2] }',
    'a/y.yml': '_type: Odd',
  }
  expect(new Catalog(files, components).check()).toMatchObject({
    problems: [],
    warnings: [{ path: 'waits.1' }],
  })
})

describe('a template of followed accounts alone', () => {
  const served = (text, feed = 'public: true, templates: { a/x: 100 }') => ({
    'feeds.yml': `feeds: { home: { ${feed} } }`,
    'a/x.yml': text,
    'a/follows.yml': FOLLOWS,
    'a/recent.yml': RECENT,
  })

  it.each([
    FOLLOWS,
    pipeline(`${FOLLOWS}, ${FOLLOWS}`),
    '{ _type: TemplateReferenceStream, ctx: a, name: follows }',
    filtered('{ _type: InNetworkFilter }'),
    pipeline(RECENT, 'filters: [{ _type: InNetworkFilter }]'),
  ])('gets a warning on a public feed (%#)', (text) => {
    expect(warningsOf(served(text))).toEqual([expect.stringMatching(/^feeds.yml:1: .*a\/x: .*signed-out/)])
  })

  it.each([
    served(pipeline(`${FOLLOWS}, ${RECENT}`)),
    served(filtered('{ _type: InverseFilter, stream_filter: { _type: InNetworkFilter } }')),
    served(FOLLOWS, 'templates: { a/x: 100 }'),
    served(FOLLOWS, 'public: true, templates: { a/x: 0, a/recent: 100 }'),
  ])('gets none where signed-out readers lose nothing (%#)', (files) => {
    expect(warningsOf(files)).toEqual([])
  })
})
