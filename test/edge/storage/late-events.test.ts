// The smallest case of each fault that came from late events, resent batches or sheer numbers.
import { describe, expect, it } from 'vitest'
import { call, exported, ids, newWorld, send, storedPost, token } from '../../workerd/harness/api.ts'
import { importEvents } from '../../workerd/harness/backups.ts'
import {
  act,
  block,
  DAY,
  deletePost,
  follow,
  like,
  MINUTE,
  post,
  range,
  reply,
  repost,
  unblock,
  user,
} from '../../workerd/harness/events.ts'
import { shardObject, viewerObject } from '../../workerd/harness/objects.ts'

const START = Date.now() - DAY
const at = (minute) => ({ at: START + minute * MINUTE })
const deleteUser = (id, more) => ({ type: 'user.delete', id, ...more })

function ordersOf(events) {
  if (events.length <= 1) return [events]
  return events.flatMap((first, index) =>
    ordersOf(events.toSpliced(index, 1)).map((rest) => [first, ...rest]),
  )
}

/** Gives what `read` finds after each order of the events. */
async function afterEachOrder(events, read) {
  const found = []
  for (const order of ordersOf(events)) {
    newWorld({ FRESHET_SHARDS: 1 })
    await send(order)
    found.push(await read())
  }
  return new Set(found)
}

describe('in any order', () => {
  it('a post that comes back without a date keeps the one that it had', async () => {
    const created_at = new Date(START).toISOString()
    const events = [post('p', 'a', { created_at, ...at(1) }), deletePost('p', at(2)), post('p', 'a', at(3))]
    expect(await afterEachOrder(events, async () => (await storedPost('p')).created_at)).toEqual(
      new Set([created_at]),
    )
  })

  it('a deleted post remembers its last author', async () => {
    const events = [post('p', 'first', at(1)), post('p', 'troll', at(2)), deletePost('p', at(3))]
    async function read() {
      await send(reply('r', 'friend', 'p'), block('reader', 'troll'))
      return (await ids('for-you', 'reader')).length
    }
    expect(await afterEachOrder(events, read)).toEqual(new Set([0]))
  })

  it('a like that is sent again after its user was deleted dates from then', async () => {
    const events = [like('fan', 'p', at(1)), deleteUser('fan', at(2)), like('fan', 'p', at(4))]
    async function read() {
      await send(user('fan', at(3)))
      const actions = (await exported()).filter(({ type }) => type === 'action')
      return actions.map((action) => Date.parse(action.at)).join()
    }
    expect(await afterEachOrder(events, read)).toEqual(new Set([`${at(4).at}`]))
  })

  it('a post that was liked after its reader came back stays seen', async () => {
    const events = [deleteUser('fan', at(1)), user('fan', at(2)), like('fan', 'p', at(3))]
    async function read() {
      await send(post('p', 'a'), post('unseen', 'b'))
      return (await ids('for-you', 'fan')).join()
    }
    expect(await afterEachOrder(events, read)).toEqual(new Set(['unseen']))
  })
})

it('does not mark a post as seen by importing undos of a like that never was', async () => {
  await send(
    post('p', 'a'),
    like('fan', 'p', { undo: true, ...at(1) }),
    like('fan', 'p', { undo: true, ...at(2) }),
  )
  const backup = await exported()
  newWorld()
  await importEvents(backup)
  expect(await ids('for-you', 'fan')).toEqual(['p'])
})

describe('actions that arrive before their repost', () => {
  it('all reach the original, however many they are', async () => {
    const names = range(50).map((n) => `name${n}`)
    await send(
      post('p', 'a'),
      range(21).flatMap((n) => names.map((name) => act(`fan${n}`, 'r', name))),
    )
    await send(repost('r', 'b', 'p'))
    expect((await storedPost('p')).counts).toEqual(Object.fromEntries(names.map((name) => [name, 21])))
    expect((await storedPost('r')).counts).toEqual({})
  })

  it('can be undone after their move has failed', async () => {
    await send(post('p', 'a'), like('fan', 'r'))
    const body = { events: [repost('r', 'b', 'p')] }
    expect((await call('/v1/events', { body, fault: 'POST_SHARDS.forgetMoved' })).status).toBe(503)
    await send(like('fan', 'r', { undo: true }))
    expect([(await storedPost('p')).counts, (await storedPost('r')).counts]).toEqual([{}, {}])
  })

  it('stay where they are if the reposts go in a long circle', async () => {
    await send(like('fan', 'r0'))
    await send(range(12).map((n) => repost(`r${n}`, 'a', `r${(n + 1) % 12}`)))
    expect((await storedPost('r0')).counts).toEqual({ like: 1 })
  })
})

describe('a block', () => {
  it('voids the likes of an account that has very many', async () => {
    newWorld({ FRESHET_SHARDS: 1 })
    await send(
      post('p', 'a'),
      like('troll', 'p'),
      range(600).map((n) => like('troll', `other${n}`)),
    )
    await send(block('a', 'troll'))
    expect((await storedPost('p')).counts).toEqual({})
  })

  it('of the first stored format reaches the shards when a failed batch is sent again', async () => {
    newWorld({ FRESHET_SHARDS: 1 })
    await send(post('p', 'a'), block('a', 'troll'))
    await shardObject('shard-0').sql('DELETE FROM blocks')
    await viewerObject('troll').sql("INSERT INTO meta VALUES ('copy_blocks_after', '')")
    await viewerObject('troll').restart()
    const body = { events: [like('troll', 'p')] }
    expect((await call('/v1/events', { body, fault: 'POST_SHARDS.apply' })).status).toBe(503)
    await send(body.events)
    expect((await storedPost('p')).counts).toEqual({})
  })

  it('of one unknown account takes one place, however often a phone makes and lifts it', async () => {
    const events = range(101).flatMap(() => [block('reader', 'unknown'), unblock('reader', 'unknown')])
    const { status, text } = await call('/v1/events', { body: { events }, credential: await token('reader') })
    expect(status, text).toBe(200)
  })
})

it('still suggests real accounts after one account follows many made-up ids', async () => {
  newWorld({ FRESHET_SHARDS: 6 })
  await send(post('p', 'real'), follow('fan', 'real'), follow('reader', 'troll'))
  await send(range(1500).map((n) => follow('troll', `made up ${n}`)))
  for (const viewer of [undefined, 'reader']) expect(await ids('who-to-follow', viewer)).toEqual(['real'])
})
