// The change feed, from which the backend learns what phones have sent.
import { describe, expect, it } from 'vitest'
import { CHANGE_FEED_LIMITS } from '../../../src/common/events/limits.ts'
import { call, newWorld, send, token } from '../../workerd/harness/api.ts'
import {
  ago,
  approve,
  DAY,
  follow,
  HOUR,
  like,
  mute,
  post,
  range,
  removeFollower,
  seen,
  user,
} from '../../workerd/harness/events.ts'
import { shardObject } from '../../workerd/harness/objects.ts'
import { sendFromPhone, tryFromPhone } from '../../workerd/harness/phone.ts'

const read = (cursor = '') => call(`/v1/changes?cursor=${cursor}`)

/** Reads until it has caught up. */
async function changes(cursor) {
  const { status, text, json } = await read(cursor)
  expect(status, text).toBe(200)
  if (json.events.length === 0) return json
  const rest = await changes(json.cursor)
  return { events: [...json.events, ...rest.events], cursor: rest.cursor }
}

const targetsAfter = async (cursor) => (await changes(cursor)).events.map(({ target_id }) => target_id)

it("has what phones sent, in order, without seen posts or the backend's own events", async () => {
  await send(post('p', 'ann'), like('bob', 'p'))
  const [at, expires_at] = [ago(HOUR), ago(-HOUR)]
  const sent = [like('cat', 'p', { at }), mute('dan', 'ann', { expires_at }), follow('cat', 'ann')]
  for (const event of sent) await sendFromPhone(seen(event.user_id, ['p']), event)
  const { events } = await changes()
  expect(events.filter(({ user_id }) => user_id === 'cat')).toEqual([
    sent[0],
    { ...sent[2], at: expect.any(String) },
  ])
  expect(events).toHaveLength(3)
  expect(events).toContainEqual({ ...sent[1], at: expect.any(String) })
})

it('goes on from a cursor, which can be read again', async () => {
  const { cursor: start } = await changes()
  const targets = range(600).map((n) => `u${n}`)
  await sendFromPhone(targets.map((id) => mute('bob', id)))
  const { cursor } = await changes(start)
  await sendFromPhone(mute('cat', 'last'))
  expect(await targetsAfter(cursor)).toEqual(['last'])
  expect((await targetsAfter(start)).filter((id) => id !== 'last')).toEqual(targets)
})

it("does not pass on a phone's claims: a future time, a request's state, an approval of nobody", async () => {
  await send(user('ann', { private: true }))
  await sendFromPhone(follow('bob', 'ann', { at: ago(-DAY) }), follow('bob', 'open', { requested: true }))
  await sendFromPhone(follow('cat', 'ann'))
  const { events: follows, cursor } = await changes()
  const ofBob = follows.filter(({ user_id }) => user_id === 'bob')
  expect(ofBob.map(({ requested }) => requested)).toEqual([true, undefined])
  expect(Date.parse(ofBob[0].at)).toBeLessThanOrEqual(Date.now())

  const declined = removeFollower('ann', 'cat')
  await sendFromPhone(approve('ann', 'nobody'), approve('ann', 'bob'), declined, approve('ann', 'cat'))
  expect((await changes(cursor)).events).toMatchObject([approve('ann', 'bob'), declined])
})

it('has nothing of a batch that was refused', async () => {
  const tooMany = range(101).map((n) => like('bob', `unknown${n}`))
  expect((await tryFromPhone(follow('bob', 'ann'), tooMany)).status).toBe(400)
  expect((await changes()).events).toEqual([])
})

it('fails a batch that it could not take, and has it once it is sent again', async () => {
  const options = { body: { events: [follow('bob', 'ann')] }, credential: await token('bob') }
  expect((await call('/v1/events', { ...options, fault: 'POST_SHARDS.appendToChangeFeed' })).status).toBe(503)
  expect((await call('/v1/events', options)).status).toBe(200)
  expect((await call('/v1/changes', { fault: 'shard-1' })).status).toBe(503)
  expect(await targetsAfter()).toEqual(['ann'])
})

it("loses a deleted user's events, and no cursor expires by that", async () => {
  const { cursor } = await changes()
  await sendFromPhone(range(300).map((n) => mute('bob', `u${n}`)))
  await sendFromPhone(mute('cat', 'kept'))
  await send({ type: 'user.delete', id: 'bob' })
  expect(await targetsAfter(cursor)).toEqual(['kept'])
})

it('refuses a cursor that it did not give', async () => {
  const { status, json } = await read('nonsense')
  expect([status, json.error.code]).toEqual([400, 'invalid_cursor'])
})

describe('in one shard', () => {
  const shard = shardObject('shard-0')

  /** Starts a deployment with one event, and gives the cursors before and after it. */
  async function start() {
    newWorld({ FRESHET_SHARDS: 1 })
    const { cursor: before } = await changes()
    await sendFromPhone(mute('bob', 'first'))
    return { before, after: (await changes()).cursor }
  }

  async function expectExpired(cursor) {
    const { status, json } = await read(cursor)
    expect([status, json.error?.code]).toEqual([410, 'cursor_expired'])
    expect(json.error.message).toContain('7 days')
  }

  it('keeps events for seven days, and tells a reader who has missed some', async () => {
    const { before, after } = await start()
    await shard.sql(`UPDATE change_feed SET arrived_at = arrived_at - ${7 * DAY - HOUR}`)
    expect(await targetsAfter(before)).toEqual(['first'])
    await shard.sql(`UPDATE change_feed SET arrived_at = arrived_at - ${3 * HOUR}`)
    await sendFromPhone(mute('bob', 'second'))
    expect(await shard.sql('SELECT id FROM change_feed')).toHaveLength(1)
    await expectExpired(before)
    expect([await targetsAfter(after), await targetsAfter()]).toEqual([['second'], ['second']])
  })

  it('refuses a cursor that is older than seven days', async () => {
    const place = JSON.parse(Buffer.from((await start()).after, 'base64url').toString())
    const aged = { ...place, at: place.at - 7 * DAY - HOUR }
    await expectExpired(Buffer.from(JSON.stringify(aged)).toString('base64url'))
  })

  it('refuses the cursor of another deployment that had come further', async () => {
    const { after } = await start()
    newWorld({ FRESHET_SHARDS: 1 })
    await expectExpired(after)
  })

  it("drops the oldest of a user who passes their cap, and nobody else's", async () => {
    const { before } = await start()
    await sendFromPhone(mute('cat', 'other'), mute('cat', 'kept'))
    await sendFromPhone(mute('bob', 'second'))
    const { eventsPerUser } = CHANGE_FEED_LIMITS
    await shard.sql(`UPDATE change_feed SET number = ${eventsPerUser} WHERE user_id = 'bob' AND number = 2`)
    await sendFromPhone(mute('bob', 'third'))
    expect(await targetsAfter(before)).toEqual(['other', 'kept', 'second', 'third'])
  })

  it('drops the oldest when the shard passes its cap, and tells a reader who has missed them', async () => {
    const { before } = await start()
    await shard.sql(`UPDATE meta SET value = ${CHANGE_FEED_LIMITS.eventsPerShard} WHERE key = 'last_change'`)
    await shard.restart()
    await sendFromPhone(mute('cat', 'second'))
    await expectExpired(before)
    expect(await targetsAfter()).toEqual(['second'])
  })
})
