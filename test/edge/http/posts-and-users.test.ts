// The two routes that give one thing and not a page: a post, and the header of a profile.
import { describe, expect, it } from 'vitest'
import { call, send, storedPost } from '../../workerd/harness/api.ts'
import {
  block,
  deletePost,
  follow,
  label,
  like,
  mute,
  post,
  repost,
  unfollow,
  user,
} from '../../workerd/harness/events.ts'
import { postOnPhone, profileOnPhone, sendFromPhone } from '../../workerd/harness/phone.ts'

describe('one post', () => {
  it.each(['p', 'at://ann/post/1', '$id'])('is a feed item, with the id %s', async (id) => {
    await send(post(id, 'ann'), like('reader', id), label(id, 'interstitial'))
    const item = { kind: 'post', id, counts: { like: 1 }, viewer: { actions: ['like'], following: false } }
    expect((await postOnPhone('reader', id)).json).toMatchObject(item)
    expect((await call(`/v1/posts/${encodeURIComponent(id)}?viewer=reader`)).json).toMatchObject(item)
  })

  it.each([
    ['dropped', label('p', 'drop')],
    ['by a blocker', block('ann', 'reader')],
    ['for subscribers', post('p', 'ann', { subscribers_only: true })],
    ['private', user('ann', { private: true })],
  ])('that is %s gets the answer of one that never was', async (_, hiding) => {
    const unknown = await postOnPhone('reader', 'p')
    await send(post('p', 'ann'), repost('r', 'bob', 'p'), hiding)
    const hidden = await postOnPhone('reader', 'p')
    expect([hidden.status, hidden.json.error.message]).toEqual([404, unknown.json.error.message])
    expect((await postOnPhone('reader', 'r')).status).toBe(404)
    expect((await storedPost('p')).text).toBe('post p')
  })

  it('is not said to be gone while its shard is down', async () => {
    await send(post('p', 'ann'))
    expect((await postOnPhone('reader', 'p', { fault: 'POST_SHARDS' })).status).toBe(503)
  })
})

describe('the header of a profile', () => {
  it('has the author, both counts and the relations, and never the birth date', async () => {
    await send(user('ann', { handle: 'ann', name: 'Ann', birth_date: '1990-01-01', data: { bio: 'hi' } }))
    await send(['reader', 'a', 'b', 'c', 'ann'].map((id) => follow('ann', id)))
    await send(unfollow('ann', 'c'), follow('reader', 'ann'), mute('reader', 'ann'))
    const header = { id: 'ann', handle: 'ann', name: 'Ann', data: { bio: 'hi' }, followers: 1, following: 3 }
    expect((await call('/v1/users/ann')).json).toEqual({ ...header, private: false })
    expect((await profileOnPhone('reader', 'ann')).json).toEqual({
      ...header,
      private: false,
      viewer: { following: true, followed_by: true, requested: false, blocking: false, muting: true },
    })
  })

  it('shows a request, and a block that the viewer can then undo', async () => {
    await send(user('ann', { private: true }))
    await sendFromPhone(follow('reader', 'ann'), block('reader', 'ann'))
    expect((await profileOnPhone('reader', 'ann')).json).toMatchObject({
      private: true,
      followers: 0,
      viewer: { following: false, followed_by: false, requested: true, blocking: true },
    })
  })

  it('exists for an account that has only posted, and for the viewer', async () => {
    await send(post('p', 'ann'))
    for (const id of ['ann', 'reader']) expect((await profileOnPhone('reader', id)).json.id).toBe(id)
  })

  it.each([
    ['is unknown', [deletePost('p')]],
    ['is deleted', [user('ann'), follow('fan', 'ann'), { type: 'user.delete', id: 'ann' }]],
    ['blocks the viewer', [user('ann'), block('ann', 'reader')]],
  ])('is not found for an account that %s', async (_, events) => {
    await send(events)
    const { status, json, calls } = await profileOnPhone('reader', 'ann')
    expect([status, json.error.code]).toEqual([404, 'unknown_user'])
    expect(calls.filter((name) => name.startsWith('VIEWERS'))).toEqual(['VIEWERS.open'])
  })
})
