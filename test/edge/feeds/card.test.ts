// What an item carries so that an app can draw it without asking its own backend.
import { describe, expect, it } from 'vitest'
import { call, feedPath, newWorld, page, preview, send, walk } from '../../workerd/harness/api.ts'
import {
  act,
  ago,
  block,
  DAY,
  deletePost,
  follow,
  idsOf,
  label,
  like,
  mute,
  post,
  posts,
  quote,
  range,
  reply,
  repost,
  subscribe,
  user,
} from '../../workerd/harness/events.ts'
import { postOnPhone, sendFromPhone } from '../../workerd/harness/phone.ts'

/** More actions than the history of a viewer holds. */
const laterLikes = (viewer) => range(200).map((n) => like(viewer, `elsewhere${n}`))
const cardOf = async (viewer, id) => (await postOnPhone(viewer, id)).json

describe('viewer', () => {
  it('is on the item and on what it reposts, quotes and answers', async () => {
    await send(post('p', 'ann'), post('top', 'bob'), quote('q', 'cat', 'p', { reply_to: 'top' }))
    await send(repost('r', 'friend', 'q'), follow('reader', 'friend'), follow('reader', 'ann'))
    await sendFromPhone(like('reader', 'r'), act('reader', 'p', 'clap'), act('reader', 'p', 'bookmark'))
    await send(like('other', 'top'), like('reader', 'top'), like('reader', 'top', { undo: true }))
    const [item] = (await page('following', 'reader')).items
    expect(item).toMatchObject({
      viewer: { actions: ['like'], following: true },
      reposted: {
        viewer: { actions: ['like'], following: false },
        quoted: { viewer: { actions: ['bookmark', 'clap'], following: true } },
        parent: { viewer: { actions: [], following: false } },
      },
    })
  })

  it('is absent for a signed-out reader', async () => {
    await send(post('p', 'ann'))
    const { items } = await page('for-you', undefined)
    expect(items.map(({ id, viewer }) => [id, viewer])).toEqual([['p', undefined]])
  })

  it.each([
    ['without replicas', {}],
    ['with replicas', { FRESHET_REPLICAS: 'enam' }],
  ])('has an action that is older than the history, %s', async (_, settings) => {
    newWorld(settings)
    await send(post('p', 'ann'), quote('q', 'ann', 'p'), follow('reader', 'ann'))
    await send(like('reader', 'p', { at: ago(400 * DAY) }), laterLikes('reader'), like('other', 'q'))
    await send(act('reader', 'q', 'clap'), act('reader', 'q', 'clap', { undo: true }))
    expect((await page('following', 'reader')).items).toMatchObject([
      { id: 'q', viewer: { actions: [] }, quoted: { viewer: { actions: ['like'] } } },
      { id: 'p', viewer: { actions: ['like'] } },
    ])
    expect((await cardOf('reader', 'p')).viewer.actions).toEqual(['like'])
  })

  it('adds no call, however much the viewer has done', async () => {
    await send(posts('p', 5, { author_id: 'ann' }), follow('idle', 'ann'), follow('busy', 'ann'))
    await send(laterLikes('busy'))
    for (const viewer of ['idle', 'busy']) {
      const { calls } = await call(feedPath('following', { viewer }))
      expect(calls).toEqual(['VIEWERS.open', ...range(4).map(() => 'POST_SHARDS.search')])
    }
  })

  it('falls back on the history, and says so, where older actions cannot be read', async () => {
    newWorld({ FRESHET_REPLICAS: 'enam' })
    await send(post('p', 'ann'), follow('reader', 'ann'), laterLikes('reader'), like('reader', 'p'))
    expect(await page('following', 'reader', {}, { fault: 'VIEWERS.actionsOn' })).toMatchObject({
      items: [{ viewer: { actions: ['like'] } }],
      degraded: ['ViewerActions'],
    })
  })
})

describe('parent', () => {
  it.each([
    ['deleted', [deletePost('p')]],
    ['dropped', [label('p', 'drop')]],
    ['for subscribers', [post('p', 'ann', { subscribers_only: true })]],
    [
      'sensitive, for a minor',
      [post('p', 'ann', { sensitive: true }), user('reader', { birth_date: ago(DAY) })],
    ],
    ['private', [user('ann', { private: true })]],
  ])('is unavailable once it is %s', async (_, hiding) => {
    await send(post('p', 'ann'), reply('c', 'bob', 'p'))
    expect((await cardOf('reader', 'c')).parent).toMatchObject({
      id: 'p',
      text: 'post p',
      author: { id: 'ann' },
    })
    await send(hiding)
    expect((await cardOf('reader', 'c')).parent).toEqual({ id: 'p', unavailable: true })
  })

  it('is shown to those that it was written for', async () => {
    await send(user('ann', { private: true }), post('p', 'ann', { subscribers_only: true }))
    await send(reply('c', 'bob', 'p'), follow('fan', 'ann'), subscribe('fan', 'ann'))
    for (const viewer of ['fan', 'ann']) expect((await cardOf(viewer, 'c')).parent.text).toBe('post p')
  })
})

describe('reposted_by', () => {
  const repostedBy = (names) =>
    names.flatMap((name) => [follow('reader', name), repost(`r-${name}`, name, 'p')])
  const repostersIn = async (feed) =>
    (await page(feed, 'reader')).items.map(({ reposted_by }) => reposted_by && idsOf(reposted_by))

  it.each(['following', 'for-you'])('names the followed accounts whose reposts %s folded', async (feed) => {
    await send(post('p', 'ann'), repostedBy(['a', 'b', 'muted', 'blocker', 'quiet', 'dropped']))
    await send(repost('r', 'stranger', 'p'), mute('reader', 'muted'), block('blocker', 'reader'))
    await send(follow('reader', 'quiet', { reposts: false }), label('r-dropped', 'drop'))
    expect(await repostersIn(feed)).toEqual([['b', 'a']])
  })

  it('does not name a repost that only a quote leads to', async () => {
    await send(
      post('p', 'ann'),
      repostedBy(['a']),
      quote('q', 'bob', 'r-a'),
      like('fan', 'p'),
      like('fan', 'q'),
    )
    expect(await repostersIn('trending')).toEqual([undefined, undefined])
  })

  it('is absent where nothing was folded, and has at most five accounts', async () => {
    await send(post('p', 'ann'), repostedBy(['a']))
    expect(await repostersIn('following')).toEqual([undefined])
    await send(repostedBy([...'bcdefg']))
    expect(await repostersIn('following')).toEqual([[...'gfedc']])
  })
})

it("returns the extra of a project's hydrator and scorer, on every page of a session", async () => {
  await send(posts('p', 5))
  const template = {
    _type: 'CandidatePipeline',
    sources: [{ _type: 'RecentSource' }],
    hydrators: [{ _type: 'BadgeHydrator' }],
    scorers: [{ _type: 'ReasonScorer' }],
    selector: { _type: 'TopKScoreSelector' },
  }
  const read = await walk((cursor) => preview(template, { viewer: 'reader', limit: 2, cursor }))
  expect(read.flatMap(({ items }) => items.map(({ extra }) => extra))).toEqual(
    range(5).map((n) => ({ badge: `badge of p${n}`, why: ['new'] })),
  )
})

it.each([70, 400])('shows the oldest of %i actions on a page of a hundred posts', async (count) => {
  newWorld({ FRESHET_SHARDS: 1 })
  await send(posts('p', 400, { author_id: 'ann' }), follow('reader', 'ann'))
  await send(range(count).map((n) => like('reader', `p${n}`, { at: ago(DAY - n * 1000), undo: n === 1 })))
  const { items } = await page('following', 'reader', { limit: 100 })
  expect(items.slice(0, 3).map(({ viewer }) => viewer.actions)).toEqual([['like'], [], ['like']])
})
