// A hidden post stays hidden where it is one step removed: behind a link, or in something derived from it.
import { describe, expect, it } from 'vitest'
import { ids, page, send } from '../../workerd/harness/api.ts'
import {
  block,
  deletePost,
  follow,
  idsOf,
  label,
  mute,
  muteKeyword,
  post,
  posts,
  quote,
  reply,
  repost,
  seen,
} from '../../workerd/harness/events.ts'

describe.each(['following', 'for-you'])('%s', (feed) => {
  it("serves a followed account's quote without the stranger's post that is not to be recommended", async () => {
    await send(post('p', 'stranger'), label('p', 'no_recommend'), repost('r', 'other', 'p'))
    await send(quote('direct', 'friend', 'p'), quote('indirect', 'friend', 'r'))
    await send(follow('reader', 'friend'), follow('fan', 'friend'), follow('fan', 'stranger'))
    const quotedFor = async (viewer) => {
      const { items } = await page(feed, viewer)
      return ['direct', 'indirect'].map((id) => items.find((item) => item.id === id).quoted)
    }
    expect(await quotedFor('reader')).toEqual([
      { id: 'p', unavailable: true },
      { id: 'r', unavailable: true },
    ])
    expect(await quotedFor('fan')).toMatchObject([{ text: 'post p' }, { text: 'post p' }])
  })

  it.each([
    ['is by a blocked account', block('reader', 'middle')],
    ['is by an account that blocks the reader', block('middle', 'reader')],
    ['is by a muted account', mute('reader', 'middle')],
    ['is dropped', label('r', 'drop')],
  ])('hides a repost and a quote of a repost that %s', async (_, hiding) => {
    await send(
      post('p', 'ann'),
      repost('r', 'middle', 'p'),
      repost('rr', 'friend', 'r'),
      quote('q', 'friend', 'r'),
    )
    await send(follow('reader', 'friend'), hiding)
    expect(await ids(feed, 'reader')).toEqual(feed === 'following' ? [] : ['p'])
  })
})

it('does not serve a reply whose parent lies too many links away to be checked', async () => {
  await send(post('t', 'troll'), repost('x', 'b', 't'), reply('c', 'c', 'x'))
  await send(repost('r1', 'd', 'c'), repost('r2', 'e', 'r1'), repost('r3', 'friend', 'r2'))
  await send(follow('reader', 'friend'), block('reader', 'troll'))
  expect(await ids('following', 'reader')).toEqual([])
})

it.each(['p', 'r', 'rr'])('takes a whole chain of reposts as seen once %s is', async (id) => {
  await send(
    post('p', 'ann'),
    repost('r', 'middle', 'p'),
    repost('rr', 'friend', 'r'),
    follow('reader', 'friend'),
  )
  await send(seen('reader', [id]))
  expect(await ids('for-you', 'reader')).toEqual([])
})

it.each([
  ['post', [post('p', 'troll'), deletePost('p')]],
  ['post, before it arrived,', [deletePost('p'), post('p', 'troll')]],
  ['account', [post('p', 'troll'), { type: 'user.delete', id: 'troll' }]],
])('hides replies to a blocked author whose %s is deleted', async (_, events) => {
  await send(block('reader', 'troll'), reply('answer', 'ann', 'p'), quote('q', 'ann', 'p'))
  for (const event of events) await send(event)
  expect(await ids('for-you', 'reader')).toEqual([])
  expect((await ids('for-you', 'other')).sort()).toEqual(['answer', 'q'])
})

describe('a hashtag', () => {
  const TAGGED = posts('t', 3, { text: '#secret plans' })
  const topicsIn = async (feed, viewer) => (await ids(feed, viewer)).filter((id) => id.startsWith('#'))

  it.each([
    ['dropped', ({ id }) => label(id, 'drop')],
    ['deleted', ({ id }) => deletePost(id)],
    ['by blocked accounts', ({ author_id }) => block('reader', author_id)],
    ['muted by another word', () => muteKeyword('reader', 'plans')],
  ])('leaves the topics, cached as they are, once its posts are %s', async (_, hide) => {
    await send(TAGGED, posts('open', 4, { text: '#open' }))
    expect((await topicsIn('topics', 'reader')).sort()).toEqual(['#open', '#secret'])
    await send(TAGGED.map(hide))
    expect(await topicsIn('topics', 'reader')).toEqual(['#open'])
  })

  it('of hidden posts is not mixed into Discover', async () => {
    await send(
      TAGGED,
      posts('plain', 5),
      TAGGED.map(({ author_id }) => block('reader', author_id)),
    )
    expect([await topicsIn('discover', 'other'), await topicsIn('discover', 'reader')]).toEqual([
      ['#secret'],
      [],
    ])
  })
})

it.each([label('seed', 'drop'), block('ann', 'reader'), post('seed', 'ann', { subscribers_only: true })])(
  'serves nothing as similar to a post that a $type event hides',
  async (hiding) => {
    await send(post('seed', 'ann'), post('near', 'bob'))
    const similar = async () => idsOf((await page('similar', 'reader', { post_id: 'seed' })).items)
    expect(await similar()).toEqual(['near'])
    await send(hiding)
    expect(await similar()).toEqual([])
  },
)
