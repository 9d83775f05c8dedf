import { describe, expect, it } from 'vitest'
import { call, ids, preview, previewIds, send } from '../../workerd/harness/api.ts'
import { deletePost, follow, idsOf, like, post, posts, range } from '../../workerd/harness/events.ts'

const cached = (inner, more) => ({ _type: 'CachedStream', ttl: 600, candidate_count: 5, inner, ...more })
const cacheOf = ({ trace }) => trace.find(({ cache }) => cache).cache

/** The write to KV follows the response. */
async function warm(template, body) {
  await expect.poll(async () => cacheOf(await preview(template, body)).misses).toBe(0)
}

describe('CachedStream', () => {
  it('pages through its cached list, which new posts do not enter and deleted ones leave', async () => {
    const template = cached({ _type: 'RecentSource' })
    await send(posts('p', 9))
    await warm(template, { viewer: 'reader' })
    await send(post('new', 'a'), deletePost('p1'))
    expect(await previewIds(template, { viewer: 'reader', limit: 2 })).toEqual(['p0', 'p2', 'p3', 'p4'])
    expect(await previewIds({ ...template, ttl: 0 }, { viewer: 'reader' })).toContain('new')
  })

  it("never passes one viewer's or one parameter's list to another", async () => {
    await send(post('a', 'alice'), post('b', 'bob'), follow('x', 'alice'), follow('y', 'bob'))
    const own = cached({ _type: 'InNetworkSource' })
    await warm(own, { viewer: 'x' })
    expect(await previewIds(own, { viewer: 'y' })).toEqual(['b'])

    const shared = cached({ _type: 'InNetworkSource' }, { shared: true })
    await warm(shared, { viewer: 'x' })
    expect(await previewIds(shared, { viewer: 'y' })).toEqual([])

    const byAuthor = cached({ _type: 'AuthorPostsSource', author_id: '$who' }, { shared: true })
    await warm(byAuthor, { params: { who: 'alice' } })
    expect(await previewIds(byAuthor, { params: { who: 'bob' } })).toEqual(['b'])
  })

  it('serves from its source while KV is down', async () => {
    await send(posts('p', 2))
    const body = { template: JSON.stringify(cached({ _type: 'RecentSource' })), viewer: 'reader' }
    expect(idsOf((await call('/v1/preview', { body, fault: 'FRESHET_KV' })).json.items)).toEqual(['p0', 'p1'])
  })
})

it("caches a filter's verdicts for each viewer apart, until its version changes", async () => {
  const template = (version) => ({
    _type: 'FilteredStream',
    stream: { _type: 'RecentSource' },
    stream_filter: {
      _type: 'CachedStreamFilter',
      version,
      ttl_seconds_retain: 60,
      stream_filter: { _type: 'SelfTweetFilter' },
    },
  })
  await send(post('a', 'x'), post('b', 'y'))
  await warm(template('v1'), { viewer: 'x' })
  expect(await previewIds(template('v1'), { viewer: 'y' })).toEqual(['a'])
  await send(post('a', 'z'))
  expect(await previewIds(template('v1'), { viewer: 'x' })).toEqual(['b'])
  expect(await previewIds(template('v2'), { viewer: 'x' })).toEqual(['b', 'a'])
})

describe('a preview', () => {
  it('gives the line and path of a mistake', async () => {
    const { status, json } = await call('/v1/preview', {
      body: { template: '_type: RecentSource\nlimit: many' },
    })
    expect([status, json.error]).toMatchObject([
      400,
      { code: 'invalid_template', issues: [{ line: 2, path: 'limit' }] },
    ])
  })

  it("leaves no fencepost in the viewer's feed", async () => {
    await send(follow('reader', 'a'), posts('p', 2, { author_id: 'a' }))
    await preview(
      { _type: 'TemplateReferenceStream', ctx: 'home', name: 'following_ranked.20261220' },
      { viewer: 'reader' },
    )
    await send(range(6).map((n) => like(`fan${n}`, 'p1')))
    expect(await ids('following-ranked', 'reader')).toEqual(['p1', 'p0'])
  })
})
