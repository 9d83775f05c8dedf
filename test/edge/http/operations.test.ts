import { afterAll, beforeAll, beforeEach, describe, expect, inject, it, vi } from 'vitest'
import { call, page, send, token, useServer } from '../../workerd/harness/api.ts'
import { follow, muteKeyword, post, posts, range } from '../../workerd/harness/events.ts'
import { startWorkerd } from '../../workerd/harness/server.ts'
import { simulatedPosts } from '../../workerd/harness/simulated-authors.ts'

const LIMIT = 3
const logged = []
let server: Awaited<ReturnType<typeof startWorkerd>>

beforeAll(async () => {
  const limiter = (id) => ({ namespace_id: id, simple: { limit: LIMIT, period: 60 } })
  server = await startWorkerd(inject('worker'), {
    ratelimits: { FRESHET_VIEWER_LIMIT: limiter('1'), FRESHET_SIGNED_OUT_LIMIT: limiter('2') },
    analyticsEngineDatasets: { FRESHET_METRICS: { dataset: 'freshet' } },
    handleStructuredLogs: ({ message }) => logged.push(message),
  })
})
afterAll(() => server.miniflare.dispose())
beforeEach(() => useServer(server.url))

/** All that the Worker logs during some requests. Two marked requests show where that starts and ends. */
async function logOf(requests) {
  const [start, end] = [crypto.randomUUID(), crypto.randomUUID()]
  const find = (ray) => logged.findIndex((line) => line.includes(ray))
  await call('/health', { headers: { 'cf-ray': start } })
  await requests()
  await call('/health', { headers: { 'cf-ray': end } })
  await vi.waitUntil(() => find(end) >= 0, 60_000)
  return logged.slice(find(start) + 1, find(end))
}

describe('the log', () => {
  it('has one line for each request, with the template and nothing that a caller wrote', async () => {
    const credential = await token('private-reader')
    let cursor = ''
    const lines = await logOf(async () => {
      await send(
        posts('private', 3, { text: 'private words', author_id: 'a' }),
        follow('private-reader', 'a'),
      )
      cursor = (await call('/v1/feeds/following?limit=2&private=1', { credential })).json.cursor
      await call(`/v1/feeds/following?cursor=${cursor}`, { credential })
      await call('/v1/posts/private0', { credential: 'private-key' })
      await call('/v1/events', { body: '{"private words' })
      await call('/private')
    })
    const feed = { route: '/v1/feeds/:feed', caller: 'viewer', template: 'home/following.20261221' }
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { method: 'POST', route: '/v1/events', status: 200, caller: 'backend', events: 4 },
      { ...feed, status: 200, items: 2, degraded: [], ms: expect.any(Number) },
      { ...feed, items: 1 },
      { status: 401, error: 'unauthorized' },
      { status: 400, error: 'invalid_json' },
      { status: 404, error: 'not_found' },
    ])
    for (const secret of ['private', credential, cursor]) expect(lines.join()).not.toContain(secret)
  })

  it('has the cause of a degraded page in that same line', async () => {
    await send(simulatedPosts('p', 2))
    const settings = { FRESHET_RANKER_URL: `${server.url}/no-ranker-here` }
    const lines = await logOf(() => page('for-you', 'reader', {}, { settings }))
    expect(
      lines.map((line) => JSON.parse(line)).filter(({ route }) => route === '/v1/feeds/:feed'),
    ).toMatchObject([{ degraded: ['RankerScorer'], cause: expect.stringContaining('/scorers/1: ') }])
  })

  it('gives the template and the cause of a request that failed', async () => {
    await call('/v1/feeds/following?viewer=reader', { fault: 'VIEWERS' })
    const line = await vi.waitUntil(() => logged.find((one) => one.includes('injected fault')), 60_000)
    expect(JSON.parse(line)).toMatchObject({
      status: 503,
      error: 'unavailable',
      template: 'home/following.20261221',
    })
  })
})

describe('rate limits', () => {
  /** Enough requests to pass the limit even if a period ends among them. */
  async function burst(options) {
    const answers = []
    for (const n of range(2 * LIMIT + 1)) answers.push(await call('/v1/feeds/who-to-follow', options(n)))
    return answers.find(({ status }) => status !== 200)
  }
  const address = (ip) => ({ credential: null, headers: { 'cf-connecting-ip': ip } })

  it('stop one viewer, with Retry-After, and not the next', async () => {
    const [busy, calm] = [await token('busy'), await token('calm')]
    const { status, json, headers, calls } = await burst(() => ({ credential: busy }))
    expect([status, json.error.code, headers.get('retry-after'), calls]).toEqual([
      429,
      'rate_limited',
      '60',
      [],
    ])
    expect((await call('/v1/feeds/following', { credential: calm })).status).toBe(200)
  })

  it('count signed-out callers by address, and IPv6 by network', async () => {
    expect(await burst(() => address('192.0.2.1'))).toMatchObject({ status: 429 })
    expect(await burst((n) => address(`192.0.2.${n + 2}`))).toBeUndefined()
    expect(await burst((n) => address(`2001:db8::${n}:1:2:3`))).toMatchObject({ status: 429 })
    expect(await burst((n) => address(`2001:db8:0:${n + 1}::1`))).toBeUndefined()
  })

  it('count bad credentials by address', async () => {
    const options = { ...address('198.51.100.1'), credential: 'guess' }
    const statuses = []
    for (const _ of range(2 * LIMIT + 1)) statuses.push((await call('/v1/status', options)).status)
    expect(new Set(statuses)).toEqual(new Set([401, 429]))
  })

  it('never stop the backend', async () => {
    expect(await burst(() => ({}))).toBeUndefined()
  })

  it('stop nobody without the bindings', async () => {
    useServer(inject('url'))
    expect(await burst(() => address('192.0.2.1'))).toBeUndefined()
  })
})

describe('metrics', () => {
  const pointsOf = ({ headers }) => JSON.parse(headers.get('x-points'))
  const measured = { headers: { 'x-points': 'yes' } }
  const TEMPLATE = 'home/for_you.20261221'

  it("give each component's removals, under the template", async () => {
    await send(posts('p', 3), post('muted', 'a', { text: 'spoiler' }), muteKeyword('reader', 'spoiler'))
    const [request, ...components] = pointsOf(await call('/v1/feeds/for-you?viewer=reader', measured))
    expect(request.blobs.slice(0, 4)).toEqual([TEMPLATE, 'for-you', 'request', '200'])
    expect(request.doubles.slice(0, 4)).toEqual([1, expect.any(Number), 0, 3])
    expect(new Set(components.map(({ blobs }) => blobs[0]))).toEqual(new Set([TEMPLATE]))
    const removals = components.filter(({ doubles }) => doubles[4] > 0)
    expect(removals.map(({ blobs }) => blobs[3])).toContain('MutedKeywordFilter')
  })

  it('count a request that failed, and the components that failed in it', async () => {
    const answer = await call('/v1/feeds/for-you?viewer=reader', { ...measured, fault: 'POST_SHARDS' })
    const failed = pointsOf(answer).filter(({ doubles }) => doubles[2] === 1)
    expect(failed.map(({ blobs }) => blobs[3])).toEqual(expect.arrayContaining(['503', 'RecentSource']))
  })

  it('leave components out of the requests that are not sampled', async () => {
    const answer = await call('/v1/feeds/for-you', { ...measured, settings: { FRESHET_METRICS_SHARE: 0 } })
    expect(pointsOf(answer).map(({ blobs }) => blobs[2])).toEqual(['request'])
  })

  it('are accepted by the binding', async () => {
    expect(await logOf(() => page('for-you', 'reader'))).toEqual([expect.stringContaining('"status":200')])
  })
})
