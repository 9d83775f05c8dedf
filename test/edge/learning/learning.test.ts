import { describe, expect, it } from 'vitest'
import { DEFAULT_EDGE_WEIGHTS } from '../../../src/common/model/edge-terms.ts'
import { Catalog } from '../../../src/engine/templates/catalog.ts'
import { servesLearnedWeights } from '../../../src/engine/timeline/scorers/edge.ts'
import { readTemplates } from '../../../src/node/cli/project.ts'
import { FOR_YOU_SOURCES } from '../../../src/node/training/evaluation/offline-feed.ts'
import { call, exported, feedPath, newWorld, page, preview, send } from '../../workerd/harness/api.ts'
import { act, ago, DAY, HOUR, idsOf, like, post, posts, range } from '../../workerd/harness/events.ts'
import { shardObject } from '../../workerd/harness/objects.ts'

const learning = async () => (await call('/v1/status')).json.learning

/** Sends a batch, and waits for the learning that follows it. */
async function teach(...events) {
  const { status, text, calls } = await call('/v1/events', {
    body: { events: events.flat() },
    headers: { 'x-settle': '1' },
  })
  expect(status, text).toBe(200)
  return calls
}

/** Simulated readers who pass over new posts, and all go for a few popular old ones. */
async function teachPopularity() {
  await send(posts('new', 12), posts('old', 3, { from: 20 * DAY }))
  await send(range(30).map((n) => like(`early${n}`, `old${n % 3}`, { at: ago(19 * DAY) })))
  for (const n of range(42)) await teach(like(`fan${n}`, `old${n % 3}`))
  await send(post('classic', 'ann', { created_at: ago(30 * DAY) }))
  await send(range(40).map((n) => like(`early${n}`, 'classic', { at: ago(29 * DAY) })))
}

const placeOfClassic = async (scorer) => {
  const template = {
    _type: 'CandidatePipeline',
    sources: [{ _type: 'RecentSource' }],
    scorers: [{ _type: 'EdgeScorer', ...scorer }],
    selector: { _type: 'TopKScoreSelector' },
  }
  return idsOf((await preview(template, { viewer: 'reader' })).items).indexOf('classic')
}

it('serves what it has learned, unless a template pins it, and keeps it through a restart and a backup', async () => {
  expect(await learning()).toMatchObject({ state: 'warming_up', examples: 0, weights: DEFAULT_EDGE_WEIGHTS })
  await teachPopularity()
  const learned = await learning()
  expect(learned).toMatchObject({ state: 'learning', examples: 42 })
  expect(learned.weights.popularity).toBeGreaterThan(0.3)
  expect(idsOf((await page('for-you', 'reader')).items).indexOf('classic')).toBe(3)
  expect(await placeOfClassic({})).toBe(3)
  expect(await placeOfClassic({ learn: false })).toBe(15)
  expect(await placeOfClassic({ popularity: 0, untouched: 0 })).toBe(15)

  await shardObject('learner').restart()
  expect(await learning()).toEqual(learned)
  const backup = await exported()
  newWorld()
  await send(backup.filter(({ type }) => type !== 'action'))
  expect(await learning()).toEqual(learned)
})

describe('an example', () => {
  const examplesAfter = async (...events) => {
    await teach(...events)
    return (await learning()).examples
  }

  it("is a person's first sign of interest in somebody else's post, and nothing else", async () => {
    await send(posts('p', 6))
    expect(await examplesAfter(like('ann', 'p0'), act('ann', 'p0', 'click'))).toBe(1)
    const repeats = [act('ann', 'p0', 'share'), like('p-author1', 'p1'), act('bo', 'p2', 'report')]
    expect(await examplesAfter(repeats, like('cy', 'unknown'), like('di', 'p3', { undo: true }))).toBe(1)
  })

  it('is never an imported action', async () => {
    await send(posts('p', 6, { from: 2 * DAY }))
    expect(await examplesAfter(like('ann', 'p0', { at: ago(HOUR) }))).toBe(0)
    expect(await examplesAfter(range(101).map((n) => like(`fan${n}`, 'p1')))).toBe(0)
  })

  it('comes from at most eight actions of a batch, and from few of one account', async () => {
    await send(posts('p', 60))
    expect(await examplesAfter(range(50).map((n) => like(`fan${n}`, 'p0')))).toBe(8)
    for (const n of range(50)) await teach(like('hostile', `p${n + 1}`))
    expect(await learning()).toMatchObject({ examples: 12, weights: DEFAULT_EDGE_WEIGHTS })
  })

  it('holds nothing of the actions in its own batch', async () => {
    await send(posts('p', 6, { from: HOUR }))
    expect(await examplesAfter(like('ann', 'p2'), like('bo', 'p2'), like('cy', 'p4'))).toBe(3)
    // All posts were untouched before the batch, so no term of engagement could tell them apart.
    const [{ value }] = await shardObject('learner').sql("SELECT value FROM meta WHERE key = 'learned'")
    const [{ features, weights }] = JSON.parse(value)
    for (const term of ['engagement', 'burst', 'popularity', 'untouched', 'co_action']) {
      expect(weights[features.indexOf(term)]).toBeCloseTo(DEFAULT_EDGE_WEIGHTS[term], 9)
    }
  })

  it('compares a served post with its page, and so learns the pull of the top, but not from a preview', async () => {
    await send(posts('p', 40))
    const { position_bias: start } = await learning()
    await preview({ _type: 'RecentSource' }, { viewer: 'ann', limit: 10 })
    await teach(like('ann', 'p0'))
    expect(await learning()).toMatchObject({ examples: 1, position_bias: start })

    const { items } = await page('for-you', 'bo', { limit: 10 })
    await teach(like('bo', items[0].id))
    expect((await learning()).position_bias).toBeGreaterThan(start + 0.1)
  })
})

it('acknowledges an action without the learner, and serves a degraded page while that is down', async () => {
  await send(posts('p', 3))
  const stored = await call('/v1/events', { body: { events: [like('ann', 'p0')] }, fault: 'LEARNER:slow' })
  expect(stored.status).toBe(200)
  const { json } = await call(feedPath('for-you', { viewer: 'ann' }), { fault: 'LEARNER' })
  expect([idsOf(json.items).sort(), json.degraded]).toEqual([['p1', 'p2'], ['LearnedWeightsHydrator']])
  const status = (await call('/v1/status', { fault: 'LEARNER' })).json
  expect(status).toMatchObject({ status: 'degraded', learning: { state: 'unavailable' } })
})

describe('the bundled For You', () => {
  const catalog = new Catalog(readTemplates())
  const template = catalog.template(Object.keys(catalog.feed('for-you').templates)[0])

  it('learns, unless its scorer says otherwise', () => {
    const fixed =
      '{ _type: CandidatePipeline, sources: [{ _type: RecentSource }], scorers: [{ _type: EdgeScorer, learn: false }] }'
    expect([template, catalog.preview(fixed)].map(servesLearnedWeights)).toEqual([true, false])
  })

  it('has the sources that the evaluation replays', () => {
    const { inNetwork, similar, popular, newest, maxAge } = FOR_YOU_SOURCES
    const sources = template.components.filter(({ type }) => type.endsWith('Source')).slice(0, 5)
    expect(sources.map(({ config }) => [config.limit, config.max_age])).toEqual([
      [inNetwork, maxAge],
      ...similar.map(({ count, maxAge }) => [count, maxAge]),
      [popular, maxAge],
      [newest, maxAge],
    ])
  })
})
