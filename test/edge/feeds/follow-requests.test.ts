import { beforeEach, describe, expect, it } from 'vitest'
import { call, ids, scrollIds, send, token } from '../../workerd/harness/api.ts'
import {
  ago,
  approve,
  block,
  DAY,
  follow,
  post,
  range,
  removeFollower,
  unfollow,
  user,
} from '../../workerd/harness/events.ts'
import { postOnPhone, profileOnPhone, sendFromPhone, tryFromPhone } from '../../workerd/harness/phone.ts'

const STATES = {
  none: { reads: false, following: false, requested: false, count: 0, followers: [], requests: [] },
  requested: { reads: false, following: false, requested: true, count: 0, followers: [], requests: ['bob'] },
  following: { reads: true, following: true, requested: false, count: 1, followers: ['bob'], requests: [] },
}

/** Checks that Bob's own object and Ann's shard agree on where he stands with her. */
async function expectState(state) {
  const [read, profile, followers, requests] = await Promise.all([
    postOnPhone('bob', 'p'),
    profileOnPhone('bob', 'ann'),
    scrollIds('followers', 'ann', { user_id: 'ann' }),
    ids('follow-requests', 'ann'),
  ])
  const { following, requested } = profile.json.viewer
  const count = profile.json.followers
  expect({ reads: read.status === 200, following, requested, count, followers, requests }).toEqual(
    STATES[state],
  )
}

async function becomeFollower() {
  await sendFromPhone(follow('bob', 'ann'))
  await sendFromPhone(approve('ann', 'bob'))
}

beforeEach(() => send(user('ann', { private: true }), post('p', 'ann')))

it('is requested, approved and removed, and must then be requested again', async () => {
  await sendFromPhone(follow('bob', 'ann'))
  await expectState('requested')
  await sendFromPhone(approve('ann', 'bob'))
  await expectState('following')
  expect(await ids('following', 'bob')).toEqual(['p'])
  await sendFromPhone(removeFollower('ann', 'bob'))
  await expectState('none')
  await sendFromPhone(follow('bob', 'ann'))
  await expectState('requested')
})

it.each([
  ['declined', removeFollower('ann', 'bob')],
  ['withdrawn', unfollow('bob', 'ann')],
])('cannot be approved once it is %s', async (_, ending) => {
  await sendFromPhone(follow('bob', 'ann'))
  await sendFromPhone(ending)
  await sendFromPhone(approve('ann', 'bob'))
  await expectState('none')
})

it('stays pending when the account turns public, until it is sent again', async () => {
  await sendFromPhone(follow('bob', 'ann'))
  await send(user('ann'))
  expect(await ids('follow-requests', 'ann')).toEqual(['bob'])
  await sendFromPhone(follow('bob', 'ann'))
  await expectState('following')
})

it('is not listed once its sender is blocked', async () => {
  await sendFromPhone(follow('bob', 'ann'))
  await send(block('ann', 'bob'))
  expect(await ids('follow-requests', 'ann')).toEqual([])
})

it("holds at once as the backend's follow, and the backend can decide too", async () => {
  await sendFromPhone(follow('bob', 'ann'))
  await send(follow('bob', 'ann'))
  await expectState('following')
  await send(removeFollower('ann', 'bob'))
  await expectState('none')
  await send(follow('bob', 'ann', { requested: true }), approve('ann', 'bob'))
  await expectState('following')
})

it.each([-DAY, DAY])("is decided whatever the owner's clock says (%i ms behind)", async (behind) => {
  await sendFromPhone(follow('bob', 'ann'))
  await sendFromPhone(approve('ann', 'bob', { at: ago(behind) }))
  await expectState('following')
  await sendFromPhone(removeFollower('ann', 'bob', { at: ago(behind) }))
  await expectState('none')
  await sendFromPhone(follow('bob', 'ann'))
  await expectState('requested')
})

it.each(['bob.apply', 'POST_SHARDS.apply:lost', 'POST_SHARDS.findFollows', 'POST_SHARDS.copyFollowerCounts'])(
  'is decided by a batch that is sent again after %s failed',
  async (fault) => {
    await sendFromPhone(follow('bob', 'ann'))
    for (const [decision, state] of [
      [approve('ann', 'bob'), 'following'],
      [removeFollower('ann', 'bob'), 'none'],
    ]) {
      const options = { body: { events: [decision] }, credential: await token('ann'), fault }
      expect((await call('/v1/events', options)).status).toBe(503)
      await sendFromPhone(decision)
      await expectState(state)
      const { json } = await call('/v1/posts/p')
      expect(json.author.followers).toBe(STATES[state].count)
    }
  },
)

describe('a phone that wants in', () => {
  it.each([
    ['says that it is no request', [follow('bob', 'ann', { requested: false })]],
    ['dates it before the account was private', [follow('bob', 'ann', { at: ago(DAY) })]],
    ['dates it in the future', [follow('bob', 'ann', { at: ago(-DAY) })]],
    ['repeats it', range(50).map(() => follow('bob', 'ann'))],
    ['approves it the wrong way round', [follow('bob', 'ann'), approve('bob', 'ann')]],
  ])('has only a request when it %s', async (_, events) => {
    await sendFromPhone(events)
    await sendFromPhone(events)
    await expectState('requested')
  })

  it("may not decide in the owner's name", async () => {
    expect((await tryFromPhone(follow('bob', 'ann'), approve('ann', 'bob'))).status).toBe(403)
    await expectState('none')
  })

  it('stays a follower when it repeats its follow, and is still removed', async () => {
    await becomeFollower()
    const repeats = () => sendFromPhone(range(20).map(() => follow('bob', 'ann', { at: ago(-DAY) })))
    await repeats()
    await expectState('following')
    await Promise.all([repeats(), sendFromPhone(removeFollower('ann', 'bob')), repeats(), repeats()])
    expect((await postOnPhone('bob', 'p')).status).toBe(404)
  })

  it('must ask again after an unfollow in the same batch', async () => {
    await becomeFollower()
    await sendFromPhone(unfollow('bob', 'ann'), follow('bob', 'ann'))
    await expectState('requested')
  })
})

it('makes no follower and no object of an id that never asked', async () => {
  const { status, calls } = await tryFromPhone(approve('ann', 'bob'), removeFollower('ann', 'made-up'))
  expect([status, calls.filter((name) => name.startsWith('VIEWERS'))]).toEqual([200, ['VIEWERS.apply']])
  await sendFromPhone(follow('bob', 'ann'))
  await expectState('requested')
})

describe('a follow of an id without a profile', () => {
  it('becomes a request when the account is created as private, unless the backend sent it', async () => {
    await sendFromPhone(follow('guesser', '1001'))
    await send(follow('friend', '1001'))
    await send(user('1001', { private: true }), post('secret', '1001'))
    expect((await postOnPhone('guesser', 'secret')).status).toBe(404)
    expect((await postOnPhone('friend', 'secret')).status).toBe(200)
    expect(await ids('follow-requests', '1001')).toEqual(['guesser'])
  })

  it('holds where the account had posted in public', async () => {
    await send(post('open', '1002'))
    await sendFromPhone(follow('fan', '1002'))
    await send(user('1002', { private: true }))
    expect((await postOnPhone('fan', 'open')).status).toBe(200)
  })
})
