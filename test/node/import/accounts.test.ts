import { describe, expect, it } from 'vitest'
import { shifted } from '../../../src/node/import/shift.ts'
import { readLog } from '../../../src/node/training/dataset.ts'
import { file, read } from './files.ts'

const follow = (fields = {}) => ({ type: 'follow', user_id: 'v', target_id: 'u', ...fields })

describe('a private account', () => {
  it.each([
    ['private', 'true', 'false'],
    ['is_private', '1', '0'],
    ['isPrivate', 'Yes', ''],
    ['protected', 'TRUE', 'FALSE'],
    ['locked', 't', 'f'],
    ['is_public', '0', '1'],
    ['privacy', 'Friends only', 'everyone'],
    ['visibility', 'subscribers', 'unlisted'],
  ])('is known by the column %s', async (column, closed, open) => {
    expect((await read('users', `id,${column}\nu,${closed}\nv,${open}\n`)).events).toEqual([
      { type: 'user', id: 'u', private: true },
      { type: 'user', id: 'v' },
    ])
  })

  it('is known by any one of several columns, or by --map', async () => {
    const content = 'id,locked,protected,shy\nu,0,1,0\nv,0,0,1\nw,0,0,0\n'
    const { events } = await read('users', content, { map: ['private=shy'] })
    expect(events.map((event) => event.private)).toEqual([true, true, undefined])
  })

  it('stops the import where a value is unclear', async () => {
    await expect(read('users', 'id,locked\nu,maybe\n')).rejects.toThrow('"maybe"')
    await expect(read('users', 'id,privacy\nu,2\n')).rejects.toThrow('--visibility 2=public')
  })

  it.each([
    ['a bad value', 'id,born,locked\nu,never,1\n'],
    ['a cell too many', 'id,name,locked\nu,Ann,0,1\nv,Bo,0\n'],
  ])('stops the import where its row has %s, since its posts would be public', async (_, content) => {
    await expect(read('users', content)).rejects.toThrow(/line 2: .* may be a private account/)
  })

  it("does not stop the import for a public account's bad row", async () => {
    const { events, rejections } = await read('users', 'id,born,locked\nu,never,0\nv,,1\n')
    expect(events).toEqual([{ type: 'user', id: 'v', private: true }])
    expect(rejections).toMatchObject([{ line: 2 }])
  })
})

describe('a follow', () => {
  it.each([
    ['status', 'pending', 'accepted', { requested: true }],
    ['state', 'Awaiting approval', 'active', { requested: true }],
    ['accepted', 'false', 'true', { requested: true }],
    ['is_pending', '1', '', { requested: true }],
    ['show_reblogs', 'f', '', { reposts: false }],
  ])('reads the column %s', async (column, set, unset, fields) => {
    const { events } = await read('follows', `user_id,target_id,${column}\nv,u,${set}\nv,u,${unset}\n`)
    expect(events).toEqual([follow(fields), follow()])
  })

  it('is no request once it is deleted, or where --visibility says so', async () => {
    const content = 'user_id,target_id,status,deleted\nv,u,pending,1\nv,u,requested,0\n'
    expect((await read('follows', content, { visibility: ['requested=public'] })).events).toEqual([follow()])
  })

  it('stops the import at an unknown status, but only where the account is private', async () => {
    const follows = file('user_id,target_id,status\nv,u,accepted\nv,u,0\n')
    const withUser = (locked, visibility = []) =>
      read('users', `id,locked\nu,${locked}\n`, { follows, visibility })
    await expect(withUser(true)).rejects.toThrow('--visibility 0=public')
    expect((await withUser(true, ['0=private'])).events.slice(1)).toEqual([follow()])
    expect((await withUser(false)).events.slice(1)).toEqual([follow(), follow()])
  })

  it('is not trained on while it is a request', async () => {
    const { follows } = await readLog([follow({ at: 1, requested: true }), follow({ at: 2 })])
    expect(follows).toEqual([follow({ at: 2 })])
  })
})

describe('a file of events', () => {
  const expires_at = Date.UTC(2030, 0)
  const mute = { type: 'mute', user_id: 'v', target_id: 'u', expires_at }

  it('keeps private accounts, requests and timed mutes', async () => {
    const events = [
      { type: 'user', id: 'u', private: true },
      follow({ requested: true, reposts: false }),
      { type: 'follow.approve', user_id: 'u', target_id: 'v' },
      mute,
      { type: 'mute_keyword', user_id: 'v', keyword: 'finale', expires_at },
    ]
    const content = events.map((event) => JSON.stringify(event)).join('\n')
    expect(await read('events', content)).toMatchObject({ events, rejections: [] })
  })

  it('may be a table of mutes', async () => {
    const content = 'user_id,target_id,expires_at\nv,u,2030-01-01 00:00:00\n'
    expect((await read('events', content, { default: ['type=mute'] })).events).toEqual([mute])
  })

  it("has a mute's end moved by --shift-to-now", () => {
    expect(shifted(mute, 5)).toEqual({ ...mute, expires_at: expires_at + 5 })
  })
})
