// Lists of accounts, and the feed of a list of authors.
import { describe, expect, it } from 'vitest'
import { call, feedPath, scrollIds, scrollItems, send } from '../../workerd/harness/api.ts'
import {
  ago,
  block,
  follow,
  HOUR,
  idsOf,
  mute,
  post,
  range,
  unfollow,
  user,
} from '../../workerd/harness/events.ts'
import { sendFromPhone } from '../../workerd/harness/phone.ts'

describe.each([
  ['followers', (other, more) => follow(other, 'ann', more)],
  ['follows', (other, more) => follow('ann', other, more)],
])('%s', (feed, link) => {
  const list = (viewer, limit = 100) => scrollIds(feed, viewer, { user_id: 'ann', limit })

  it('gives accounts, newest first, with what the viewer has to do with them', async () => {
    await send(link('a'), link('b'), link('c'), user('b', { private: true }), user('c', { name: 'C' }))
    await sendFromPhone(follow('reader', 'b'), follow('reader', 'c'))
    expect(await scrollItems(feed, 'reader', { user_id: 'ann', limit: 2 })).toMatchObject([
      { kind: 'user', id: 'c', name: 'C', viewer: { following: true, requested: false } },
      { kind: 'user', id: 'b', private: true, viewer: { following: false, requested: true } },
      { kind: 'user', id: 'a', viewer: { following: false, requested: false } },
    ])
  })

  it('pages through follows of one instant', async () => {
    // JavaScript and SQLite sort the last two differently.
    const accounts = [...range(12).map((n) => `u${n}`), '\u{1f408}', '\uff21']
    const at = ago(HOUR)
    await send(accounts.map((id) => link(id, { at })))
    for (const limit of [1, 5]) expect((await list('reader', limit)).sort()).toEqual(accounts.toSorted())
  })

  it('leaves out whoever is gone or hidden from the viewer', async () => {
    await send(['kept', 'left', 'deleted', 'blocked', 'blocker', 'muted', 'ann'].map((id) => link(id)))
    await send(unfollow('left', 'ann'), unfollow('ann', 'left'), { type: 'user.delete', id: 'deleted' })
    await send(block('reader', 'blocked'), block('blocker', 'reader'), mute('reader', 'muted'))
    expect(await list('reader', 2)).toEqual(['kept'])
  })

  it('is empty for whom the account blocks, and for outsiders once it is private', async () => {
    await send(link('a'), block('ann', 'troll'))
    expect(await list('troll')).toEqual([])
    await send(user('ann', { private: true }), follow('fan', 'ann'))
    expect(await list('reader')).toEqual([])
    for (const viewer of ['fan', 'ann']) expect(await list(viewer)).toContain('a')
  })
})

describe('a list parameter', () => {
  const authors = range(30).map((n) => `u${n}`)
  const written = authors.map((id) => post(`by-${id}`, id))

  it.each([2, 25])('gives the posts of %i authors, newest first', async (count) => {
    await send(written)
    const author_id = [...authors.slice(0, count), 'u0']
    const expected = idsOf(written.slice(0, count)).reverse()
    expect(await scrollIds('list', 'reader', { author_id, limit: 9 })).toEqual(expected)
    const { json } = await call('/v1/feeds/list', { body: { params: { author_id }, limit: 100 } })
    expect(idsOf(json.items)).toEqual(expected)
  })

  it('is its first value where the feed declares no list', async () => {
    await send(written)
    expect(await scrollIds('author', 'reader', { author_id: ['u1', 'u2'] })).toEqual(['by-u1'])
  })

  it.each([
    ['no value', [], 'is required'],
    ['too many values', range(11).map(String), 'at most 10 values'],
    ['a value with the separator', ['a\0b'], 'without NUL'],
  ])('is refused with %s', async (_, tag, message) => {
    const { status, json } = await call(feedPath('tag', { tag }))
    expect([status, json.error.message]).toEqual([400, expect.stringContaining(message)])
  })
})
