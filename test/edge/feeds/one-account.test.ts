// Whatever one account sends, it moves others' feeds no more than one honest person could.
import { describe, expect, it } from 'vitest'
import { ids, page, send, storedPost } from '../../workerd/harness/api.ts'
import {
  act,
  ago,
  block,
  DAY,
  follow,
  idsOf,
  like,
  post,
  posts,
  range,
  unblock,
  user,
} from '../../workerd/harness/events.ts'
import { countsOnPhone, sendFromPhone, tryFromPhone } from '../../workerd/harness/phone.ts'

const likes = (id, count, more) => range(count).map((n) => like(`fan${n}`, id, more))
const trending = () => ids('trending', undefined)

describe('Trending', () => {
  it('counts a person once for a post, under however many names', async () => {
    await send(posts('p', 3), likes('p2', 2))
    const madeUp = range(30).map((n) => act('spammer', 'p0', `name${n}`))
    expect((await tryFromPhone(madeUp)).status).toBe(400)
    await sendFromPhone(
      madeUp.slice(0, 5),
      ['like', 'share', 'click'].map((name) => act('spammer', 'p0', name)),
    )
    await send(range(30).map((n) => act('spammer', 'p1', `name${n}`)))
    expect((await trending())[0]).toBe('p2')
  })

  it.each(['before', 'after'])("is not lifted by an author's own actions, sent %s the post", async (when) => {
    const own = ['like', 'repost', 'bookmark', 'share'].map((name) => act('vain', 'own', name))
    const batches = [own, [post('own', 'vain')]]
    for (const batch of when === 'before' ? batches : batches.toReversed()) await send(batch)
    await send(post('liked', 'ann'), likes('liked', 1))
    expect(await trending()).toEqual(['liked'])
  })

  it.each([
    ['sent again', () => likes('old', 5)],
    ['undone and sent again', () => [...likes('old', 5, { undo: true }), ...likes('old', 5)]],
    ['joined by other actions', () => range(5).map((n) => act(`fan${n}`, 'old', 'share'))],
  ])('is not lifted by old likes that are %s', async (_, repeats) => {
    await send(post('old', 'ann', { created_at: ago(31 * DAY) }), likes('old', 5, { at: ago(30 * DAY) }))
    await send(post('new', 'bob'), likes('new', 1), repeats())
    expect(await trending()).toEqual(['new', 'old'])
  })

  it('is not held by a like that is dated in the future', async () => {
    await send(posts('p', 2), likes('p1', 2))
    await sendFromPhone(like('spammer', 'p0', { at: ago(-30 * DAY) }))
    expect(await trending()).toEqual(['p1', 'p0'])
  })

  it.each([20, 450, 700])(
    'gives at most half of a page to an account with the %i most liked posts',
    async (count) => {
      const [loud, others] = [posts('loud', count, { author_id: 'loud' }), posts('other', 30)]
      await send(
        loud,
        others,
        idsOf(loud).flatMap((id) => likes(id, 2)),
        idsOf(others).flatMap((id) => likes(id, 1)),
      )
      const first = await page('trending', undefined)
      const second = await page('trending', undefined, { cursor: first.cursor })
      for (const { items } of [first, second]) {
        expect(items).toHaveLength(20)
        expect(items.filter(({ author_id }) => author_id === 'loud').length).toBeLessThanOrEqual(10)
      }
      expect(first.items[0].author_id).toBe('loud')
      expect(await trending()).toHaveLength(count + 30)
    },
  )
})

describe('counts', () => {
  it("show a phone's own name only if it is an identifier or an emoji", async () => {
    await send(post('p', 'ann'))
    await sendFromPhone(['clap', '👍🏽', 'visit my shop', 'shop.example'].map((name) => act('a', 'p', name)))
    await sendFromPhone(['clap', '🔥🔥', 'x'.repeat(40), '<b>'].map((name) => act('b', 'p', name)))
    expect(await countsOnPhone('p', 'ann')).toEqual({ clap: 2, '👍🏽': 1 })
    await sendFromPhone(act('a', 'p', 'clap', { undo: true }), act('a', 'p', 'visit my shop', { undo: true }))
    expect(await countsOnPhone('p', 'ann')).toEqual({ clap: 1, '👍🏽': 1 })
  })

  it("have room for standard names and the backend's, however many names phones have made up", async () => {
    await send(post('p', 'ann'))
    for (const n of range(14)) await sendFromPhone(range(5).map((k) => act(`bot${n}`, 'p', `junk${n}_${k}`)))
    await sendFromPhone(like('fan', 'p'))
    await send(act('fan', 'p', 'added to list'))
    const counts = await countsOnPhone('p', 'ann')
    expect(counts).toMatchObject({ like: 1, 'added to list': 1 })
    expect(Object.keys(counts)).toHaveLength(64)
  })

  it('of negative actions are for the backend alone, and lift nothing', async () => {
    const names = ['report', 'block_author', 'downvote', 'Thumbs-Down', '👎']
    await send(
      posts('p', 2),
      likes('p1', 1),
      act('fan0', 'p1', 'report'),
      names.map((name) => act('critic', 'p0', name)),
    )
    expect((await page('trending', undefined)).items.map(({ id, counts }) => [id, counts])).toEqual([
      ['p1', { like: 1 }],
    ])
    expect(await countsOnPhone('p0', 'p-author0')).toEqual({})
    expect(Object.keys((await storedPost('p0')).counts).sort()).toEqual(names.toSorted())
  })
})

describe('a blocked account', () => {
  const standing = async () => {
    const { counts, author } = await storedPost('p')
    return [counts, author.followers, await trending()]
  }

  it.each(['before', 'after'])(
    'counts for nothing but its reports, when it acted %s the block',
    async (when) => {
      await send(post('p', 'ann'), user('troll'))
      const batches = [
        [like('troll', 'p'), act('troll', 'p', 'report'), follow('troll', 'ann')],
        [block('ann', 'troll')],
      ]
      for (const batch of when === 'before' ? batches : batches.toReversed()) await sendFromPhone(batch)
      expect(await standing()).toEqual([{ report: 1 }, 0, []])
      await sendFromPhone(unblock('ann', 'troll'))
      expect(await standing()).toEqual([{ like: 1, report: 1 }, 1, ['p']])
    },
  )
})

it('does not count an account as its own follower', async () => {
  await send(post('p', 'ann'), follow('fan', 'ann'))
  await sendFromPhone(follow('ann', 'ann'))
  expect((await storedPost('p')).author.followers).toBe(1)
  expect(await ids('following', 'ann')).toEqual(['p'])
})

it('suggests only accounts with a profile or a post', async () => {
  await send(user('profiled', { name: 'P' }), post('p', 'poster'), follow('reader', 'spammer'))
  await send(follow('fan', 'profiled'), follow('fan', 'poster'))
  await sendFromPhone(range(60).map((n) => follow('spammer', `buy at shop.example ${n}`)))
  for (const viewer of ['reader', undefined]) {
    expect((await ids('who-to-follow', viewer)).sort()).toEqual(['poster', 'profiled'])
  }
})
