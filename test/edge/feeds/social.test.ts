import { describe, expect, it } from 'vitest'
import { call, ids, idsIn, page, preview, previewIds, send, walk } from '../../workerd/harness/api.ts'
import {
  ago,
  block,
  DAY,
  follow,
  HOUR,
  idsOf,
  like,
  MINUTE,
  mute,
  muteKeyword,
  post,
  posts,
  range,
  reply,
  unfollow,
  user,
} from '../../workerd/harness/events.ts'

const feedIds = async (feed, viewer, params) =>
  idsIn(await walk((cursor) => page(feed, viewer, { limit: 2, cursor, ...params })))
const ranked = (scorers, size = 50) => ({
  _type: 'CandidatePipeline',
  sources: [{ _type: 'RecentSource' }],
  scorers: [{ _type: 'EdgeScorer' }, ...scorers],
  selector: { _type: 'TopKScoreSelector', size },
})

describe('who to follow', () => {
  it("suggests friends' follows and liked authors before the famous, and nobody known or unwanted", async () => {
    const friendsFollow = (target, friends) => friends.map((friend) => follow(friend, target))
    await send(
      follow('reader', 'f1'),
      follow('reader', 'f2'),
      friendsFollow('mutual', ['f1', 'f2']),
      user('mutual', { name: 'M' }),
      ['reader', 'f1', 'f2', 'blocked', 'blocker', 'muted', 'gone', 'famous'].map((id) =>
        user(id, { name: id }),
      ),
    )
    await send(['reader', 'f2', 'blocked', 'blocker', 'muted', 'gone'].map((target) => follow('f1', target)))
    await send(block('reader', 'blocked'), block('blocker', 'reader'), mute('reader', 'muted'), {
      type: 'user.delete',
      id: 'gone',
    })
    await send(post('p', 'liked'), like('reader', 'p'), friendsFollow('famous', ['x', 'y', 'z']))
    expect(await feedIds('who-to-follow', 'reader')).toEqual(['mutual', 'liked', 'famous'])
    expect((await page('who-to-follow', 'reader')).items[0]).toEqual({
      kind: 'user',
      id: 'mutual',
      name: 'M',
      followers: 2,
      source: 'who_to_follow',
      viewer: { following: false, requested: false },
    })
  })

  it('does not suggest an account that blocks the viewer after the list was made', async () => {
    await send(post('pa', 'a'), post('pb', 'b'), follow('x', 'a'), follow('y', 'a'), follow('x', 'b'))
    const { cursor } = await page('who-to-follow', 'reader', { limit: 1 })
    await send(block('b', 'reader'))
    expect((await page('who-to-follow', 'reader', { cursor })).items).toEqual([])
  })
})

it('lists hashtags that several authors use, but none from hidden posts and none that is muted', async () => {
  await send(
    posts('a', 3, { text: 'Look #Moon' }),
    posts('b', 2, { text: '#tea #tea' }),
    posts('c', 9, { text: '#spam', author_id: 'one' }),
  )
  await send(
    posts('d', 4, { text: '#secret', subscribers_only: true }),
    posts('e', 4, { text: 'see x.example/#part' }),
  )
  expect((await page('topics', 'other')).items.map(({ data }) => data)).toEqual([
    { topic: 'moon', posts: 3, authors: 3 },
    { topic: 'tea', posts: 2, authors: 2 },
  ])
  await send(muteKeyword('reader', 'moon'))
  expect(await feedIds('topics', 'reader')).toEqual(['#tea'])
})

describe('request parameters', () => {
  it("choose an author's posts, under a pinned one", async () => {
    await send(posts('p', 4, { author_id: 'a' }), post('other', 'b'))
    expect(await feedIds('author', 'reader', { author_id: 'a' })).toEqual(['p0', 'p1', 'p2', 'p3'])
    expect(await feedIds('author', 'reader', { author_id: 'a', pinned_id: 'p2' })).toEqual([
      'p2',
      'p0',
      'p1',
      'p3',
    ])
    const { json } = await call('/v1/feeds/author?viewer=reader', { body: { params: { author_id: 'b' } } })
    expect(idsOf(json.items)).toEqual(['other'])
  })

  it('are named when they are missing', async () => {
    const { status, json } = await call('/v1/feeds/author?viewer=reader')
    expect([status, json.error.message]).toEqual([400, 'author_id: is required'])
  })

  it('choose a language, or all without one', async () => {
    await send(post('en', 'a', { lang: 'en-GB' }), post('fr', 'b', { lang: 'fr' }))
    const postsIn = async (params) => (await feedIds('discover', 'reader', params)).sort()
    expect([await postsIn({ lang: 'EN' }), await postsIn({})]).toEqual([['en'], ['en', 'fr']])
  })

  it('choose the post that others should be like', async () => {
    await send(
      posts('x', 30),
      post('seed', 'a', { text: 'sourdough starter hydration' }),
      post('near', 'b', { text: 'my sourdough starter' }),
    )
    const found = await feedIds('similar', 'reader', { post_id: 'seed', limit: 20 })
    expect([found[0], found.length]).toEqual(['near', 31])
    expect(await feedIds('similar', 'reader', { post_id: 'unknown' })).toEqual([])
  })
})

it('serves videos alone', async () => {
  await send(
    posts('text', 300),
    posts('v', 3, { video_ms: 5000, from: DAY }),
    reply('r', 'a', 'v0', { video_ms: 5000 }),
  )
  await send(like('reader', 'text0'), follow('reader', 'text-author1'))
  expect((await feedIds('videos', 'reader')).sort()).toEqual(['v0', 'v1', 'v2'])
})

it('injects promoted posts by id, but not one that is hidden', async () => {
  await send(
    posts('p', 4, { author_id: 'a' }),
    post('ad1', 'x'),
    post('ad2', 'y'),
    block('reader', 'x'),
    follow('reader', 'a'),
  )
  const inner = { _type: 'PostsByIdSource', ids: ['missing', 'ad1', 'ad2'], source: 'promoted' }
  const injector = {
    _type: 'GeneralStreamInjector',
    inner,
    allocator: { _type: 'GlobalFixedInjectionAllocator', positions: [0, 2] },
  }
  const { items } = await preview(
    { _type: 'InjectedStream', injector, stream: { _type: 'InNetworkSource' } },
    { viewer: 'reader' },
  )
  expect([idsOf(items), items[1].source]).toEqual([['p0', 'ad2', 'p1', 'p2', 'p3'], 'promoted'])
})

it("lifts a new author's post to the given place", async () => {
  await send(
    posts('p', 12, { author_id: 'known' }),
    follow('fan', 'known'),
    post('debut', 'new', { created_at: ago(HOUR) }),
  )
  const lift = { _type: 'NewAuthorScorer', rank: 3, max_followers: 0, top_share: 1 }
  expect((await previewIds(ranked([lift]))).indexOf('debut')).toBe(4)
})

it('prefers a different post to near copies of a better one', async () => {
  await send(
    posts('copy', 5, { text: 'the tram strike ends today', author_id: 'a' }),
    post('other', 'b', { text: 'fresh plums', created_at: ago(HOUR) }),
  )
  expect((await previewIds(ranked([], 2))).slice(0, 2)).toEqual(['copy0', 'copy1'])
  expect((await previewIds(ranked([{ _type: 'DppScorer', size: 2 }], 2))).slice(0, 2)).toEqual([
    'copy0',
    'other',
  ])
})

it('spreads authors with CappedPostRanker, whatever their ids', async () => {
  await send(
    [...'AAAABC'].map((author, n) => post(`at://${n + 1}`, author, { created_at: ago(MINUTE * (n + 1)) })),
  )
  const order = async (ranker, meta) =>
    (
      await previewIds(
        {
          _type: 'RankedStream',
          inner: { _type: 'RecentSource' },
          ranker: { _type: 'CappedPostRanker', ...ranker },
        },
        { meta },
      )
    )
      .join('')
      .replaceAll('at://', '')
  expect(await order({ cap: 1 })).toBe('152634')
  expect(await order({ cap: 1, cap_desc: false })).toBe('162534')
  expect(await order({ cap: 1 }, { allow_ranking: false })).toBe('123456')
})

describe('ranked Following', () => {
  const likes = (id) => range(6).map((n) => like(`fan${n}`, id))

  it('ranks what is new, above the order of the last visit', async () => {
    await send(
      follow('reader', 'a'),
      follow('reader', 'b'),
      posts('old', 4, { author_id: 'a' }),
      likes('old2'),
    )
    const first = await feedIds('following-ranked', 'reader')
    expect(first).toEqual(['old2', 'old0', 'old1', 'old3'])
    await send(post('new0', 'b'), post('new1', 'b'), likes('new0'), likes('old3'))
    expect(await feedIds('following-ranked', 'reader')).toEqual(['new0', 'new1', ...first])
    expect(await feedIds('following-ranked', 'reader')).toEqual(['new0', 'new1', ...first])
    await send(unfollow('reader', 'b'))
    expect(await feedIds('following-ranked', 'reader')).toEqual(first)
  })

  it('serves what did not fit a head, and what arrived late, in time order between the heads', async () => {
    const older = posts('old', 53, { author_id: 'a' })
    await send(follow('reader', 'a'), older)
    const first = await ids('following-ranked', 'reader', 7)
    expect(first.slice(50)).toEqual(['old50', 'old51', 'old52'])
    await send(
      range(52).map((n) => post(`new${n}`, 'a')),
      post('late', 'a', { created_at: ago(DAY) }),
    )
    expect((await ids('following-ranked', 'reader', 7)).slice(50)).toEqual(['new1', 'new0', ...first, 'late'])
  })
})
