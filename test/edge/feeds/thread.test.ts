import { expect, it } from 'vitest'
import { scrollIds, scrollItems, send } from '../../workerd/harness/api.ts'
import {
  ago,
  block,
  deletePost,
  HOUR,
  idsOf,
  label,
  mute,
  post,
  posts,
  range,
  reply,
  repost,
  user,
} from '../../workerd/harness/events.ts'

const thread = (post_id, limit = 100) => scrollIds('thread', 'reader', { post_id, limit })

/** The posts c0, c1 and so on, each by an author of its own, and each a reply to the one before. */
const chain = (length) =>
  range(length).map((n) => (n === 0 ? post('c0', 'u0') : reply(`c${n}`, `u${n}`, `c${n - 1}`)))

it.each([1, 100])('gives the ancestors, the post and its direct replies, in pages of %i', async (limit) => {
  await send(chain(5), reply('early', 'ann', 'c2', { created_at: ago(HOUR) }), reply('aside', 'ann', 'c1'))
  const items = await scrollItems('thread', undefined, { post_id: 'c2', limit })
  expect(items.map(({ id, source }) => `${source} ${id}`)).toEqual([
    'ancestor c0',
    'ancestor c1',
    'post c2',
    'reply early',
    'reply c3',
  ])
})

it('keeps the top and the nearest ancestors of a very deep reply', async () => {
  const all = idsOf(chain(40))
  await send(chain(40))
  expect(await thread('c39')).toEqual(['c0', ...all.slice(-26)])
})

it('keeps the top where a post on the way is deleted', async () => {
  await send(chain(5), deletePost('c2'))
  const items = await scrollItems('thread', 'reader', { post_id: 'c4' })
  expect(idsOf(items)).toEqual(['c0', 'c3', 'c4'])
  expect(items[1].parent).toEqual({ id: 'c2', unavailable: true })
})

it.each([2, 3])('gives each post of a cycle of %i once', async (length) => {
  const cycle = range(length).map((n) => reply(`c${n}`, 'ann', `c${(n + 1) % length}`))
  await send(cycle)
  expect((await thread('c0')).sort()).toEqual(idsOf(cycle))
})

it("gives the original's conversation for a repost", async () => {
  await send(chain(3), repost('r', 'ann', 'c1'))
  expect(await thread('r')).toEqual(['c0', 'r', 'c2'])
})

it('pages through replies of one instant, past those that are hidden', async () => {
  const replies = posts('r', 60, { reply_to: 'p', created_at: ago(HOUR) })
  await send(post('p', 'ann'), replies, deletePost('r0'), label('r1', 'drop'), mute('reader', 'r-author2'))
  const served = await thread('p', 7)
  expect(served).toEqual(await thread('p'))
  expect(served.sort()).toEqual(['p', ...idsOf(replies.slice(3))].sort())
})

it('moves a reply that is edited to answer another post', async () => {
  await send(post('a', 'ann'), post('b', 'ann'), reply('c', 'bob', 'a'), reply('c', 'bob', 'b'))
  expect([await thread('a'), await thread('b')]).toEqual([['a'], ['b', 'c']])
})

it.each([
  ['deleted', deletePost('c1')],
  ['dropped', label('c1', 'drop')],
  ['by a blocker', block('u1', 'reader')],
  ['private', user('u1', { private: true })],
])('is empty for a post that is %s', async (_, hiding) => {
  await send(chain(3), hiding)
  expect(await thread('c1')).toEqual([])
})

it('lists an answer to a repost under the original', async () => {
  await send(post('original', 'ann'), repost('shared', 'bob', 'original'), reply('answer', 'cy', 'shared'))
  expect(await thread('original')).toEqual(['original', 'answer'])
})
