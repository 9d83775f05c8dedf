// What one account's phones can store is bounded, and their clocks decide nothing.
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest'
import { call, exported, ids, send, storedPost, useServer } from '../../workerd/harness/api.ts'
import {
  act,
  ago,
  block,
  DAY,
  follow,
  like,
  mute,
  muteKeyword,
  post,
  posts,
  range,
  relation,
  unblock,
  user,
} from '../../workerd/harness/events.ts'
import { shardObjects } from '../../workerd/harness/objects.ts'
import { sendFromPhone, tryFromPhone } from '../../workerd/harness/phone.ts'
import { startWorkerd } from '../../workerd/harness/server.ts'

const unmute = relation('unmute')
const unmuteKeyword = (user_id, keyword) => ({ type: 'unmute_keyword', user_id, keyword })
const stored = async (type) => (await exported()).filter((event) => event.type === type)

/** A refusal names each event at fault, so that a client can drop those and send the rest. */
function expectRefused({ status, json }, indexes, message) {
  expect([status, json.error?.code]).toEqual([400, 'invalid_events'])
  expect(json.error.issues.map(({ index }) => index)).toEqual(indexes)
  expect(json.error.message).toContain(message)
}

describe('actions on unknown posts', () => {
  it.each([false, true])('are refused once 100 wait, with undo: %s', async (undo) => {
    await send(post('real', 'ann'))
    const waiting = range(102).map((n) => like('phone', `ghost${n}`, { undo }))
    expectRefused(await tryFromPhone(waiting, like('phone', 'real')), [100, 101], 'at most 100')
    expect(await stored('action')).toEqual([])

    for (const _ of range(2)) await sendFromPhone(waiting.slice(0, 100), like('phone', 'real'))
    expectRefused(await tryFromPhone(act('phone', 'ghost0', 'share')), [0], 'at most 100')
    expect(new Set((await stored('action')).map(({ post_id }) => post_id)).size).toBe(101)
  })

  it('count when their posts arrive, which makes room for more', async () => {
    await sendFromPhone(range(100).map((n) => like('phone', `p${n}`)))
    await send(posts('p', 2))
    expect((await storedPost('p1')).counts).toEqual({ like: 1 })
    expectRefused(await tryFromPhone(range(3).map((n) => like('phone', `later${n}`))), [2], 'at most 100')
  })
})

it('bounds the names that a phone has on one post, also when it undoes them', async () => {
  await send(post('p', 'ann'))
  const named = (n, more) => act('phone', 'p', `name${n}`, more)
  expectRefused(await tryFromPhone(range(6).map((n) => named(n))), [5], 'at most 5')
  await sendFromPhone(range(20).flatMap((n) => [named(n), named(n, { undo: true })]))
  expectRefused(await tryFromPhone(like('phone', 'p'), named(0), named(20)), [2], '20 with those undone')
})

describe('relations', () => {
  it('that a phone undoes without having made them count toward the limit', async () => {
    for (const batch of range(5))
      await sendFromPhone(range(1000).map((n) => unmuteKeyword('phone', `w${batch}-${n}`)))
    expectRefused(await tryFromPhone(unmuteKeyword('phone', 'one more')), [0], '5000 muted keywords')
  })

  it('hold their limit against batches that arrive together, and can then be swapped', async () => {
    const batchOf = (batch) => range(500).map((n) => muteKeyword('phone', `w${batch}-${n}`))
    const answers = await Promise.all(range(14).map((batch) => tryFromPhone(batchOf(batch))))
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(10)
    const keywords = await stored('mute_keyword')
    expect(keywords).toHaveLength(5000)

    await sendFromPhone(unmuteKeyword('phone', keywords[0].keyword))
    await sendFromPhone(muteKeyword('phone', 'another'))
    expectRefused(await tryFromPhone(muteKeyword('phone', 'and another')), [0], '5000 muted keywords')
  })

  it('make no object for an id that is unblocked and was never blocked', async () => {
    const { status, calls } = await tryFromPhone(range(250).map((n) => unblock('phone', `ghost${n}`)))
    expect([status, calls.filter((name) => name.startsWith('VIEWERS'))]).toEqual([200, ['VIEWERS.apply']])
    const listed = await Promise.all(shardObjects().map((shard) => shard.sql('SELECT id FROM viewers')))
    expect(listed.flat()).toEqual([{ id: 'phone' }])
  })

  it('include at most 100 blocks of unknown accounts, and any number of known ones', async () => {
    await send(user('profiled'), post('p', 'poster'))
    const ghosts = range(101).map((n) => block('phone', `ghost${n}`))
    expectRefused(
      await tryFromPhone(block('phone', 'profiled'), block('phone', 'poster'), ghosts),
      [102],
      'at most 100',
    )
  })
})

describe("a phone's clock", () => {
  it.each([
    ['block', unblock, block],
    ['mute', unmute, mute],
    ['unfollow', follow, relation('unfollow')],
  ])('that runs a day ahead does not defeat a later %s', async (_, early, later) => {
    await send(post('p', 'ann'), follow('phone', 'ann'))
    await sendFromPhone(early('phone', 'ann', { at: ago(-DAY) }))
    await send(later('phone', 'ann'))
    expect(await ids('following', 'phone')).toEqual([])
  })

  it('that runs ahead keeps the order of its own batch', async () => {
    await send(post('p', 'ann'))
    const at = Date.now() + DAY
    await sendFromPhone(
      like('phone', 'p', { at }),
      like('phone', 'p', { undo: true, at: at + 1 }),
      like('phone', 'p', { at: at + 2 }),
    )
    expect((await storedPost('p')).counts).toEqual({ like: 1 })
  })

  it('is believed about the past, so that an old queue undoes nothing newer', async () => {
    await send(post('p', 'ann'), follow('phone', 'ann'), block('phone', 'ann', { at: ago(DAY) }))
    await sendFromPhone(unblock('phone', 'ann', { at: ago(3 * DAY) }))
    expect(await ids('following', 'phone')).toEqual([])
  })
})

describe('the rate of events', () => {
  let server: Awaited<ReturnType<typeof startWorkerd>>
  beforeAll(async () => {
    const ratelimits = { FRESHET_VIEWER_LIMIT: { namespace_id: '1', simple: { limit: 1200, period: 60 } } }
    server = await startWorkerd(inject('worker'), { ratelimits })
  })
  afterAll(() => server.miniflare.dispose())

  const batchOf = (viewer) => range(1000).map(() => unmute(viewer, 'ann'))
  /** So many that the limit is passed even if sending them takes a minute. */
  async function burst(sendBatch) {
    const answers = []
    for (const _ of range(4)) answers.push(await sendBatch())
    return answers
  }

  it('is limited for one viewer, with Retry-After, and not for the next or the backend', async () => {
    useServer(server.url)
    const answers = await burst(() => tryFromPhone(batchOf('busy')))
    expect(answers.slice(0, 2).map(({ status }) => status)).toEqual([200, 200])
    const { json, headers } = answers.find(({ status }) => status === 429)
    expect([json.error, headers.get('retry-after')]).toEqual([
      { code: 'rate_limited', message: 'A viewer may send 1200 events a minute' },
      '60',
    ])
    await sendFromPhone(batchOf('calm'))
    expect((await call('/v1/events', { body: { events: batchOf('busy') } })).status).toBe(200)
  })

  it('is not limited without the binding', async () => {
    const answers = await burst(() => tryFromPhone(batchOf('busy')))
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200])
  })
})
