import { expect, it } from 'vitest'
import { call, exported, ids, newWorld, send, storedPost } from '../../workerd/harness/api.ts'
import {
  act,
  ago,
  block,
  DAY,
  follow,
  HOUR,
  idsOf,
  like,
  muteKeyword,
  post,
  posts,
  range,
  seen,
  user,
} from '../../workerd/harness/events.ts'
import { shardObjects } from '../../workerd/harness/objects.ts'
import { sendFromPhone, tryFromPhone } from '../../workerd/harness/phone.ts'

const deleteUser = (id, more) => ({ type: 'user.delete', id, ...more })

it("stores nothing from a deleted user's phone, until the backend brings the account back", async () => {
  await send(post('p', 'ann'), deleteUser('gone', { at: ago(DAY) }))
  const events = [
    like('gone', 'p'),
    muteKeyword('gone', 'lamp'),
    follow('gone', 'ann'),
    block('gone', 'bob'),
    seen('gone', ['p']),
  ]
  const before = await exported()
  for (const event of events) {
    const { status, json } = await tryFromPhone({ ...event, at: ago(HOUR) })
    expect([status, json.error.message]).toEqual([403, expect.stringContaining('deleted account')])
  }
  expect(await exported()).toEqual(before)

  await send(user('gone', { at: ago(2 * HOUR) }))
  await sendFromPhone(events)
  expect(await storedPost('p')).toMatchObject({ counts: { like: 1 }, author: { followers: 1 } })
})

it.each([
  'POST_SHARDS.copyFollowerCounts',
  'shard-1.apply',
  'shard-2.apply:lost',
  'POST_SHARDS.confirmCopied',
  'gone.apply:lost',
])('completes a deletion that met the fault %s when it is sent again', async (fault) => {
  const written = range(3).flatMap((n) => posts(`p${n}-`, 4, { author_id: `author${n}` }))
  await send(
    written,
    idsOf(written).map((id) => like('gone', id)),
  )
  await send(['gone', 'reader'].flatMap((id) => range(3).map((n) => follow(id, `author${n}`))))
  expect((await call('/v1/events', { body: { events: [deleteUser('gone')] }, fault })).status).toBe(503)
  await send(deleteUser('gone'))
  const { items } = (await call('/v1/feeds/following?viewer=reader')).json
  expect(items.map(({ counts, author }) => [counts, author.followers])).toEqual(written.map(() => [{}, 1]))
})

it.each([
  ['made', block('back', 'other')],
  ['met', block('other', 'back')],
])('keeps a block that a returning account %s, both ways, before and after a restore', async (_, blocked) => {
  await send({ ...blocked, at: ago(3 * DAY) }, deleteUser('back', { at: ago(2 * DAY) }))
  await send(user('back', { at: ago(DAY) }))
  await send(post('by-back', 'back'), post('by-other', 'other'), post('p', 'ann'))
  const feeds = async () => [await ids('for-you', 'back'), await ids('for-you', 'other')]
  expect(await feeds()).toEqual([['p'], ['p']])
  const backup = await exported()
  newWorld()
  await send(backup)
  expect(await feeds()).toEqual([['p'], ['p']])
})

it('hides a user with much data at once, and erases it in short calls', async () => {
  newWorld({ FRESHET_SHARDS: '1' })
  const own = posts('own', 450, { author_id: 'heavy' })
  await send(
    own,
    post('p', 'ann'),
    like('heavy', 'p'),
    range(450).map((n) => act('heavy', `x${n}`, 'click')),
  )
  const [shard] = shardObjects(1)
  const body = { events: [deleteUser('heavy')] }

  // Only the first piece is erased, since its answer is lost.
  expect((await call('/v1/events', { body, fault: 'POST_SHARDS.apply:lost' })).status).toBe(503)
  expect(await shard.sql("SELECT count(*) AS left FROM posts WHERE author_id = 'heavy'")).toEqual([
    { left: 250 },
  ])
  expect(await ids('for-you', 'reader')).toEqual(['p'])

  const { calls } = await call('/v1/events', { body })
  expect(calls.filter((name) => name === 'POST_SHARDS.apply')).toHaveLength(4)
  expect(await shard.sql('SELECT count(*) AS left FROM actions')).toEqual([{ left: 0 }])
  expect((await storedPost('p')).counts).toEqual({})
})
