// A private account's posts reach only the author and their followers, by any route.
import { describe, expect, it } from 'vitest'
import {
  call,
  feedPath,
  ids,
  idsIn,
  newWorld,
  page,
  pages,
  scrollIds,
  send,
} from '../../workerd/harness/api.ts'
import {
  follow,
  idsOf,
  like,
  muteKeyword,
  post,
  posts,
  quote,
  range,
  reply,
  repost,
  user,
} from '../../workerd/harness/events.ts'
import { shardObject } from '../../workerd/harness/objects.ts'
import { postOnPhone, sendFromPhone } from '../../workerd/harness/phone.ts'

const turnPrivate = (id = 'ann') => user(id, { private: true })

const ROUTES = [
  ['following', {}],
  ['following-ranked', {}],
  ['for-you', {}],
  ['for-you', { tag: 'cats' }],
  ['trending', {}],
  ['trending', { tag: 'cats' }],
  ['discover', {}],
  ['videos', {}],
  ['similar', { post_id: 'open' }],
  ['author', { author_id: 'ann' }],
  ['author', { author_id: 'friend' }],
  ['author', { author_id: 'nobody', pinned_id: 'p' }],
  ['list', { author_id: ['ann', 'bob'] }],
  ['tag', { tag: 'cats' }],
  ['thread', { post_id: 'p' }],
  ['thread', { post_id: 'answer' }],
]

/** The routes by which a viewer is given the word "secret". */
async function routesToSecret(viewer, routes = ROUTES) {
  const read = await Promise.all(routes.map(([feed, params]) => page(feed, viewer, params)))
  return routes.filter((_, index) => JSON.stringify(read[index].items).includes('secret'))
}

it.each([
  ['without replicas', {}],
  ['with replicas', { FRESHET_REPLICAS: 'enam' }],
])('closes every feed on the next read, %s', async (_, settings) => {
  newWorld(settings)
  await send(
    post('p', 'ann', { text: 'secret #cats', video_ms: 5000 }),
    post('open', 'bob', { text: 'about #cats' }),
    [repost('r', 'friend', 'p'), quote('q', 'friend', 'p'), reply('answer', 'friend', 'p')],
    [like('a', 'p'), like('b', 'p')],
    [follow('reader', 'friend'), follow('fan', 'friend'), follow('fan', 'ann')],
  )
  expect(await routesToSecret('reader')).toEqual(ROUTES)

  await send(turnPrivate())
  await sendFromPhone(follow('reader', 'ann'))
  expect(await routesToSecret('reader')).toEqual([])
  const isPublic = ([feed]) => !/^(following|author|list)/.test(feed)
  expect(await routesToSecret(undefined, ROUTES.filter(isPublic))).toEqual([])
  const isForFollowers = ([feed]) => feed !== 'discover'
  expect(await routesToSecret('fan', ROUTES.filter(isForFollowers))).toEqual(ROUTES.filter(isForFollowers))
})

it('serves a quote without the private post, and no repost of it or by its author', async () => {
  await send(turnPrivate(), post('p', 'ann'), post('open', 'bob'), repost('own', 'ann', 'open'))
  await send(repost('r', 'friend', 'p'), quote('q', 'friend', 'p'), quote('qr', 'friend', 'r'))
  await send(follow('reader', 'friend'))
  const { items } = await page('following', 'reader')
  expect(items.map(({ id, quoted }) => [id, quoted])).toEqual([
    ['qr', { id: 'r', unavailable: true }],
    ['q', { id: 'p', unavailable: true }],
  ])
  expect((await postOnPhone('reader', 'own')).status).toBe(404)
  expect(await scrollIds('author', 'ann', { author_id: 'ann' })).toEqual(['own', 'p'])
})

it('is public again after a user event that does not say private', async () => {
  await send(turnPrivate(), post('p', 'ann'), user('ann', { name: 'Ann' }))
  expect((await postOnPhone('reader', 'p')).status).toBe(200)
})

describe('what was worked out while the account was public', () => {
  it.each(['for-you', 'trending'])('is not served from a session of %s, or from a retry', async (feed) => {
    const written = [...posts('a', 8, { author_id: 'ann' }), ...posts('b', 3)]
    await send(
      written,
      written.map(({ id }) => like('fan', id)),
    )
    const { cursor } = await page(feed, 'reader', { limit: 1 })
    const second = await page(feed, 'reader', { limit: 6, cursor })
    const isAnns = (id) => id.startsWith('a')
    expect(idsOf(second.items).some(isAnns)).toBe(true)

    await send(turnPrivate())
    const retry = await page(feed, 'reader', { limit: 6, cursor })
    expect(idsOf(retry.items)).toEqual(idsOf(second.items).filter((id) => !isAnns(id)))
    expect(idsIn(await pages(feed, 'reader', 6, second.cursor)).filter(isAnns)).toEqual([])
  })

  it('is not served from the cache of topics', async () => {
    const written = posts('p', 3, { text: '#secret' })
    await send(written)
    expect(await ids('topics', 'reader')).toEqual(['#secret'])
    await send(written.map(({ author_id }) => turnPrivate(author_id)))
    expect([await ids('topics', 'reader'), await ids('topics', undefined)]).toEqual([[], []])
  })
})

it("does not put a follower's view of topics in the shared cache", async () => {
  const written = posts('p', 3, { text: '#secret' })
  await send(written.flatMap((own) => [own, turnPrivate(own.author_id), follow('fan', own.author_id)]))
  expect([await ids('topics', 'fan'), await ids('topics', 'reader')]).toEqual([[], []])
})

it('does not say what a private post is similar to', async () => {
  await send(turnPrivate(), post('p', 'ann'), posts('o', 2), follow('fan', 'ann'))
  expect(await scrollIds('similar', 'fan', { post_id: 'p' })).toHaveLength(2)
  expect(await scrollIds('similar', 'reader', { post_id: 'p' })).toEqual([])
})

it('does not suggest a private account', async () => {
  await send(turnPrivate(), user('bob'), follow('reader', 'friend'))
  await send(follow('friend', 'ann'), follow('friend', 'bob'))
  for (const viewer of ['reader', undefined]) expect(await ids('who-to-follow', viewer)).toEqual(['bob'])
})

it('does not let a muted keyword test for a word of a private post', async () => {
  await send(turnPrivate(), post('p', 'ann', { text: 'secret' }), follow('fan', 'ann'))
  await send(quote('q', 'bob', 'p'), reply('c', 'bob', 'p'))
  await send(muteKeyword('reader', 'secret'), muteKeyword('fan', 'secret'))
  expect(await scrollIds('author', 'reader', { author_id: 'bob' })).toEqual(['c', 'q'])
  expect(await scrollIds('author', 'fan', { author_id: 'bob' })).toEqual([])
})

it("serves nothing while the viewer's follows cannot be read", async () => {
  await send(turnPrivate(), post('p', 'ann'), follow('fan', 'ann'))
  const path = feedPath('author', { viewer: 'fan', author_id: 'ann' })
  expect((await call(path, { fault: 'VIEWERS.open' })).status).toBe(503)
})

it('gives private posts as dropped to a Worker of the first release, which would not check', async () => {
  newWorld({ FRESHET_SHARDS: 1 })
  await send(turnPrivate(), post('p', 'ann'), post('open', 'bob'))
  const config = { shardCount: 1, model: 'any' }
  const shard = shardObject('shard-0')
  const newest = [{ count: 5, range: {}, skipSeen: false }]
  const answers = [
    await shard.invoke('posts', config, ['p', 'open']),
    await shard.invoke('search', config, { newest, best: [], seen: { filters: [], fingerprints: [] } }),
  ]
  for (const { parcels } of answers) {
    const labels = JSON.parse(parcels[0].text).map(([[, id, , , visibility]]) => [id, visibility])
    expect(Object.fromEntries(labels)).toEqual({ p: 'drop', open: null })
  }
})

it('reaches the public posts below many private ones', async () => {
  await send(post('open', 'bob', { tags: ['cats'] }), turnPrivate())
  await send(range(150).map((n) => post(`p${n}`, 'ann', { tags: ['cats'] })))
  expect(await scrollIds('tag', 'reader', { tag: 'cats', limit: 20 })).toEqual(['open'])
})
