import { describe, expect, it } from 'vitest'
import {
  call,
  feedPath,
  ids,
  idsIn,
  newWorld,
  page,
  previewIds,
  send,
  walk,
} from '../../workerd/harness/api.ts'
import {
  block,
  follow,
  idsOf,
  muteKeyword,
  post,
  posts,
  range,
  reply,
  repost,
} from '../../workerd/harness/events.ts'

describe.each(['following', 'following-ranked'])('%s', (feed) => {
  it.each([2, 20])('serves a post that 25 friends repost once in a scroll, in pages of %i', async (limit) => {
    const friends = range(25).map((n) => `friend${n}`)
    await send(
      friends.map((friend) => follow('reader', friend)),
      post('viral', 'friend0'),
    )
    await send(
      friends.flatMap((friend, n) => [
        repost(`r${n}`, friend, 'viral'),
        ...(n % 5 ? [] : [post(`p${n}`, friend)]),
      ]),
    )
    expect((await ids(feed, 'reader', limit)).sort()).toEqual(['p0', 'p10', 'p15', 'p20', 'p5', 'r24'])
  })

  it('serves a post whose newest repost is hidden by way of the next', async () => {
    await send(follow('reader', 'friend'), follow('reader', 'troll'), block('reader', 'troll'))
    await send(post('p', 'ann'), repost('fine', 'friend', 'p'), repost('hidden', 'troll', 'p'))
    expect(await ids(feed, 'reader')).toEqual(['fine'])
  })

  it("serves all six parts of a followed author's thread", async () => {
    const thread = [post('t0', 'friend'), ...range(5).map((n) => reply(`t${n + 1}`, 'friend', `t${n}`))]
    await send(follow('reader', 'friend'), thread)
    expect((await ids(feed, 'reader')).sort()).toEqual(idsOf(thread))
  })

  it('serves replies to the reader and to those they follow, and none to strangers', async () => {
    await send(
      follow('reader', 'friend'),
      follow('reader', 'pal'),
      post('own', 'reader'),
      post('byPal', 'pal'),
    )
    await send(reply('toReader', 'friend', 'own'), reply('toPal', 'friend', 'byPal'))
    await send(
      posts('s', 25),
      range(25).map((n) => reply(`toStranger${n}`, 'friend', `s${n}`)),
    )
    expect(idsOf((await page(feed, 'reader')).items).sort()).toEqual(['byPal', 'own', 'toPal', 'toReader'])
  })

  it("serves the reader's own post, even with a word that they muted and without any follows", async () => {
    await send(muteKeyword('reader', 'lamp'), post('own', 'reader', { text: 'My lamp' }))
    expect(await ids(feed, 'reader')).toEqual(['own'])
    await send(follow('reader', 'friend'), post('other', 'friend', { text: 'Your lamp' }))
    expect(await ids(feed, 'reader')).toEqual(['own'])
  })
})

it("shows the reader's own posts on their profile, even with a word that they muted", async () => {
  await send(muteKeyword('reader', 'lamp'), post('other', 'ann', { text: 'Your lamp' }))
  await send(
    post('own', 'reader', { text: 'My lamp' }),
    reply('answer', 'reader', 'other'),
    repost('r', 'reader', 'other'),
  )
  expect(idsOf((await page('author', 'reader', { author_id: 'reader' })).items)).toEqual(['answer', 'own'])
})

it.each([2, 20])('serves an injected post that is also in the stream once, in pages of %i', async (limit) => {
  await send(posts('p', 6))
  const injector = {
    _type: 'GeneralStreamInjector',
    inner: { _type: 'PostsByIdSource', ids: ['p4', 'p0'] },
    allocator: { _type: 'GlobalFixedInjectionAllocator', positions: [1, 3] },
  }
  const template = {
    _type: 'FilteredStream',
    stream_filter: { _type: 'OncePerScrollFilter' },
    stream: { _type: 'InjectedStream', injector, stream: { _type: 'RecentSource' } },
  }
  expect(await previewIds(template, { viewer: 'reader', limit })).toEqual([
    'p0',
    'p4',
    'p1',
    'p2',
    'p3',
    'p5',
  ])
})

it.each(['en,de', 'EN-gb, de'])('keeps both languages of discover?lang=%s', async (lang) => {
  await send(['de', 'en', 'fr'].map((one) => post(one, `author-${one}`, { lang: one })))
  const read = await walk((cursor) => page('discover', 'reader', { lang, cursor }))
  expect(
    idsIn(read)
      .filter((id) => !id.startsWith('author'))
      .sort(),
  ).toEqual(['de', 'en'])
})

it('loads a repost of an answer to a repost in one round after the search', async () => {
  newWorld({ FRESHET_SHARDS: 1 })
  const suffix = crypto.randomUUID()
  const [top, shared, answer, again] = ['top', 'shared', 'answer', 'again'].map((id) => `${id}-${suffix}`)
  await send(post(top, 'a'), repost(shared, 'b', top), reply(answer, 'c', shared))
  await send(repost(again, 'friend', answer), follow('reader', 'friend'))
  const { json, calls } = await call(feedPath('following', { viewer: 'reader' }))
  expect(json.items).toMatchObject([{ id: again, reposted: { id: answer, parent: { id: top } } }])
  expect(calls).toEqual(['VIEWERS.open', 'POST_SHARDS.search', 'POST_SHARDS.posts'])
})

it("keeps the reader's own answer to a stranger", async () => {
  await send(post('question', 'stranger'), reply('mine', 'asker', 'question'))
  expect(await ids('following', 'asker')).toEqual(['mine'])
})
