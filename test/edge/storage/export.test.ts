import { existsSync } from 'node:fs'
import { expect, it } from 'vitest'
import { call, ids, newWorld, pages, send, storedPost, token } from '../../workerd/harness/api.ts'
import { freshet, scratchFile } from '../../workerd/harness/command.ts'
import {
  ago,
  block,
  DAY,
  deletePost,
  follow,
  label,
  like,
  muteKeyword,
  post,
  quote,
  range,
  reply,
  repost,
  seen,
  subscribe,
  unfollow,
  user,
} from '../../workerd/harness/events.ts'

const VIEWERS = ['reader', 'minor', 'blocked', 'heavy', 'gone', 'fan7']

async function everything() {
  const following = await Promise.all(
    VIEWERS.map(async (viewer) => (await pages('following', viewer, 100)).flatMap(({ items }) => items)),
  )
  const unseen = await Promise.all(VIEWERS.map(async (viewer) => (await ids('videos', viewer)).sort()))
  return {
    following,
    unseen,
    exact: (await call('/v1/posts/exact')).text,
    dropped: await storedPost('dropped'),
  }
}

it('moves everything to an empty deployment with another number of shards', async () => {
  await send(
    VIEWERS.map((viewer) => follow(viewer, 'a')),
    range(120).map((n) => follow(`fan${n}`, 'a')),
    unfollow('fan7', 'a'),
  )
  await send(
    user('a', { handle: 'a', data: { x: 1 } }),
    user('minor', { birth_date: ago(3650 * DAY) }),
    user('gone', { name: 'G' }),
  )
  await send(
    range(30).map((n) => post(`same-batch${n}`, 'a', { video_ms: 5 })),
    post('future', 'a', { created_at: ago(-DAY) }),
  )
  await send(
    post('adult', 'a', { sensitive: true }),
    post('paid', 'a', { subscribers_only: true }),
    subscribe('reader', 'a'),
  )
  await send(
    post('lamp', 'a', { text: ' =lamp\n"x" ', lang: 'en' }),
    muteKeyword('reader', 'lamp'),
    block('a', 'blocked'),
  )
  await send(
    post('dropped', 'a'),
    label('dropped', 'drop'),
    post('deleted', 'a'),
    quote('q', 'a', 'deleted'),
    deletePost('deleted'),
  )
  await send(
    post('t0', 'x'),
    range(5).map((n) => reply(`t${n + 1}`, 'a', `t${n}`)),
    repost('r', 'a', 't0'),
  )
  await send(
    like('reader', 'same-batch0'),
    like('minor', 'q'),
    like('minor', 'q', { undo: true }),
    like('gone', 'q'),
  )
  await send(seen('heavy', ['same-batch1', ...range(7000).map((n) => `x${n}`), 'same-batch2']), {
    type: 'user.delete',
    id: 'gone',
  })
  await call('/v1/events', {
    body: '{"events":[{"type":"post","id":"exact","author_id":"a","data":{"n":9007199254740993}}]}',
  })
  const before = await everything()
  expect(before.following.map(({ length }) => length)).toEqual([40, 39, 0, 40, 0, 0])
  expect(before.unseen.map(({ length }) => length)).toEqual([29, 30, 0, 28, 30, 30])

  const file = scratchFile('backup.jsonl.gz')
  await freshet(['export', '--out', file])
  const settings = { FRESHET_SHARDS: '7' }
  newWorld(settings)
  for (const _ of range(2)) {
    await freshet(['import', '--events', file], settings)
    expect(await everything()).toEqual(before)
  }
  await send(post('deleted', 'a'), post('by-gone', 'gone'))
  expect([(await call('/v1/posts/deleted')).status, (await call('/v1/posts/by-gone')).status]).toEqual([
    404, 404,
  ])
})

it('leaves no file behind when it is refused', async () => {
  const file = scratchFile('backup.jsonl')
  await expect(freshet(['export', '--out', file], { FRESHET_API_KEY: 'other' })).rejects.toThrow(
    /refused the API key/,
  )
  expect([file, `${file}.partial`].filter(existsSync)).toEqual([])
})

it('is for the backend alone, and refuses a cursor that it did not give', async () => {
  const answers = [
    call('/v1/export', { credential: await token('reader') }),
    call('/v1/export', { credential: null }),
    call('/v1/export?cursor=e30'),
  ]
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([403, 401, 400])
})
