import { describe, expect, it } from 'vitest'
import { call, feedPath, ids, idsIn, page, pages, preview, send } from '../../workerd/harness/api.ts'
import {
  ago,
  block,
  DAY,
  deletePost,
  follow,
  idsOf,
  label,
  like,
  mute,
  muteKeyword,
  post,
  posts,
  quote,
  range,
  reply,
  repost,
  seen,
  subscribe,
  unblock,
  user,
} from '../../workerd/harness/events.ts'

const FEEDS = ['following', 'for-you']

describe('the last gate', () => {
  const hidings = {
    deleted: (id) => deletePost(id),
    dropped: (id) => label(id, 'drop'),
    blocked: (_, author) => block('reader', author),
    muted: (_, author) => mute('reader', author),
    'muted by keyword': (id) => muteKeyword('reader', id),
    'restricted to subscribers': (id, author) => post(id, author, { subscribers_only: true }),
    'by a deleted user': (_, author) => ({ type: 'user.delete', id: author }),
  }

  it.each(Object.keys(hidings))(
    'takes a post %s after ranking off the next page, and fills its place',
    async (how) => {
      await send(posts('p', 50))
      // This template checks nothing itself.
      const template = { _type: 'CandidatePipeline', sources: [{ _type: 'RecentSource' }] }
      const { cursor } = await preview(template, { viewer: 'reader' })
      const forYou = await page('for-you', 'reader')
      await send(hidings[how]('p25', 'p-author25'))
      const expected = range(21).flatMap((n) => (n === 5 ? [] : `p${20 + n}`))
      expect(idsOf((await preview(template, { viewer: 'reader', cursor })).items)).toEqual(expected)
      expect(idsOf((await page('for-you', 'reader', { cursor: forYou.cursor })).items)).toEqual(expected)
    },
  )

  it.each(['POST_SHARDS', 'VIEWERS.open'])('serves nothing unchecked while %s fails', async (fault) => {
    await send(posts('p', 30, { author_id: 'friend' }), follow('reader', 'friend'))
    for (const feed of FEEDS) {
      const first = await page(feed, 'reader')
      for (const cursor of [undefined, first.cursor]) {
        const { status, json, headers } = await call(feedPath(feed, { viewer: 'reader', cursor }), { fault })
        expect([status, json.error.code, headers.get('retry-after')]).toEqual([503, 'unavailable', '1'])
      }
      expect(new Set(idsIn([first, ...(await pages(feed, 'reader', 20, first.cursor))])).size).toBe(30)
    }
  })
})

describe.each(FEEDS)('%s', (feed) => {
  it('serves no quote while what it quotes cannot be looked up', async () => {
    await send(
      follow('reader', 'friend'),
      post('p', 'troll', { created_at: ago(200 * DAY) }),
      quote('q', 'friend', 'p'),
    )
    expect((await call(feedPath(feed, { viewer: 'reader' }), { fault: 'POST_SHARDS.posts' })).status).toBe(
      503,
    )
  })

  it.each([block, mute])(
    'hides reposts, quotes and replies that bring in a blocked or muted author',
    async (hide) => {
      await send(
        follow('reader', 'friend'),
        post('p', 'troll'),
        hide('reader', 'troll'),
        post('fine', 'friend'),
      )
      // Following would leave out a reply to a stranger anyway.
      await send(follow('reader', 'troll'))
      await send(repost('r', 'friend', 'p'), quote('q', 'friend', 'p'), reply('a', 'friend', 'p'))
      await send(
        quote('q2', 'other', 'p'),
        repost('rq', 'friend', 'q2'),
        repost('r2', 'other', 'p'),
        repost('rr', 'friend', 'r2'),
      )
      expect(await ids(feed, 'reader')).toEqual(['fine'])
    },
  )

  it('hides a repost of a deleted post, and reposts that go in a circle', async () => {
    await send(follow('reader', 'friend'), post('p', 'author'), repost('r', 'friend', 'p'), deletePost('p'))
    await send(repost('x', 'friend', 'y'), repost('y', 'friend', 'x'))
    expect(await ids(feed, 'reader')).toEqual([])
  })

  it('shows a quote of a deleted post, with the quote marked unavailable', async () => {
    await send(follow('reader', 'friend'), post('p', 'author'), quote('q', 'friend', 'p'), deletePost('p'))
    const { items } = await page(feed, 'reader')
    expect(items.map(({ id, quoted }) => [id, quoted])).toEqual([['q', { id: 'p', unavailable: true }]])
  })

  it('hides an author who has blocked the viewer, until they unblock', async () => {
    await send(follow('reader', 'author'), post('p', 'author'), block('author', 'reader'))
    expect(await ids(feed, 'reader')).toEqual([])
    await send(unblock('author', 'reader'))
    expect(await ids(feed, 'reader')).toEqual(['p'])
  })

  it('never shows a post whose delete arrived first', async () => {
    await send(follow('reader', 'friend'), deletePost('p'))
    await send(post('p', 'friend'))
    expect(await ids(feed, 'reader')).toEqual([])
  })

  it('hides muted keywords in a post and in what it reposts or quotes', async () => {
    await send(
      follow('reader', 'friend'),
      muteKeyword('reader', 'Lamp'),
      post('p', 'other', { text: 'LAMP!' }),
    )
    await send(
      repost('r', 'friend', 'p'),
      quote('q', 'friend', 'p'),
      post('fine', 'friend', { text: 'clamped' }),
    )
    expect(await ids(feed, 'reader')).toEqual(['fine'])
    await send({ type: 'unmute_keyword', user_id: 'reader', keyword: 'lamp' })
    expect(await ids(feed, 'reader')).toContain('q')
  })

  it('shows posts for subscribers, and reposts of them, to subscribers alone', async () => {
    await send(
      post('p', 'star', { subscribers_only: true }),
      repost('r', 'friend', 'p'),
      subscribe('fan', 'star'),
    )
    await send(follow('reader', 'friend'), follow('reader', 'star'), follow('fan', 'star'))
    expect(await ids(feed, 'reader')).toEqual([])
    expect(await ids(feed, 'fan')).toEqual(['p'])
  })

  it('keeps sensitive posts, and quotes of them, from minors', async () => {
    await send(
      user('minor', { birth_date: ago(17 * 365 * DAY) }),
      user('adult', { birth_date: '1950-02-03' }),
    )
    await send(
      post('p', 'a', { sensitive: true }),
      quote('q', 'a', 'p'),
      follow('minor', 'a'),
      follow('adult', 'a'),
    )
    expect(await ids(feed, 'minor')).toEqual([])
    expect((await ids(feed, 'adult')).sort()).toEqual(['p', 'q'])
  })

  it('shows a post with media and no text', async () => {
    await send(follow('reader', 'friend'), post('p', 'friend', { text: undefined, data: { image: 'a.jpg' } }))
    expect((await page(feed, 'reader')).items).toMatchObject([
      { id: 'p', text: '', data: { image: 'a.jpg' } },
    ])
  })

  it('shows an unseen reply to a post that the viewer saw', async () => {
    await send(
      follow('reader', 'friend'),
      follow('reader', 'other'),
      post('p', 'other'),
      reply('a', 'friend', 'p'),
      seen('reader', ['p']),
    )
    // Following also serves what was seen.
    expect(await ids(feed, 'reader')).toEqual(feed === 'following' ? ['a', 'p'] : ['a'])
  })
})

describe('labels', () => {
  it('keep a post from strangers but not from followers when it is not to be recommended', async () => {
    await send(
      post('p', 'author'),
      label('p', 'no_recommend'),
      like('fan', 'p'),
      follow('follower', 'author'),
    )
    for (const feed of ['for-you', 'trending']) expect(await ids(feed, 'stranger')).toEqual([])
    for (const feed of FEEDS) expect(await ids(feed, 'follower')).toEqual(['p'])
  })

  it('pass an interstitial on to the client, also when it arrives before its post', async () => {
    await send(label('p', 'interstitial'))
    await send(post('p', 'author'))
    expect((await page('for-you', 'reader')).items).toMatchObject([{ id: 'p', visibility: 'interstitial' }])
  })
})

it('keeps sensitive and subscribers-only posts from signed-out readers', async () => {
  await send(post('s', 'a', { sensitive: true }), post('m', 'a', { subscribers_only: true }), post('p', 'a'))
  expect(await ids('for-you', undefined)).toEqual(['p'])
})
