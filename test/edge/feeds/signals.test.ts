// What For You and Trending know of people, interests and posts without words.
import { describe, expect, it } from 'vitest'
import { gaussian, seededRandom } from '../../../src/common/random.ts'
import {
  call,
  exported,
  feedPath,
  ids,
  newWorld,
  page,
  send,
  storedPost,
  token,
} from '../../workerd/harness/api.ts'
import {
  act,
  ago,
  DAY,
  deletePost,
  follow,
  HOUR,
  idsOf,
  like,
  muteKeyword,
  post,
  posts,
  range,
} from '../../workerd/harness/events.ts'
import { shardObjects } from '../../workerd/harness/objects.ts'

const top = async (limit, feed = 'for-you', params = {}) =>
  idsOf((await page(feed, 'reader', { limit, ...params })).items)
const preferences = (more) => ({ type: 'preferences', user_id: 'reader', ...more })

async function peopleOn(id) {
  const { scores } = (await call(feedPath('for-you/explain', { viewer: 'reader', post: id }))).json
  return Math.round(Math.expm1(scores.terms.find(({ term }) => term === 'popularity').value))
}

describe('engagement', () => {
  it('counts a person once, until their last sign of interest is undone', async () => {
    await send(
      posts('p', 2),
      ['like', 'share', 'click'].map((name) => act('ann', 'p0', name)),
    )
    await send(like('bo', 'p1'), like('cy', 'p1'), act('di', 'p0', 'report'))
    expect([await ids('trending'), await peopleOn('p0')]).toEqual([['p1', 'p0'], 1])
    await send(like('ann', 'p0', { undo: true }), act('ann', 'p0', 'share', { undo: true }))
    expect(await peopleOn('p0')).toBe(1)
    await send(act('ann', 'p0', 'click', { undo: true }))
    expect([await ids('trending'), await peopleOn('p0')]).toEqual([['p1'], 0])
  })

  it('never counts the author, also when their action arrives before the post', async () => {
    await send(like('ann', 'late'), like('bo', 'late'), post('own', 'ann'), like('ann', 'own'))
    await send(post('late', 'ann'))
    expect([await peopleOn('own'), await peopleOn('late')]).toEqual([0, 1])
    expect((await storedPost('own')).counts).toEqual({ like: 1 })
  })

  it('takes one person back from a large audience', async () => {
    await send(
      post('p', 'ann'),
      range(150).map((n) => like(`fan${n}`, 'p')),
      act('fan0', 'p', 'share'),
    )
    await send({ type: 'user.delete', id: 'fan0' }, like('fan1', 'p', { undo: true }))
    expect(await peopleOn('p')).toBe(148)
  })

  it('is counted again, by people, on posts that the first stored format left', async () => {
    await send(
      posts('p', 2),
      range(9).map((n) => act('ann', 'p0', `name${n}`)),
      like('bo', 'p1'),
      like('cy', 'p1'),
    )
    for (const shard of shardObjects()) {
      await shard.sql("UPDATE posts SET people = NULL, audience = NULL, heat = heat + 3 * (id = 'p0')")
      await shard.sql("INSERT OR REPLACE INTO meta VALUES ('recount_below', 99)")
      await shard.restart()
      await shard.runAlarm()
    }
    expect(await ids('trending')).toEqual(['p1', 'p0'])
  })
})

it('lifts a post without words that was liked by people who like what the viewer likes', async () => {
  const created_at = ago(HOUR)
  await send(
    ['liked', 'by-peers', 'by-others'].map((id) => post(id, `author-${id}`, { text: undefined, created_at })),
  )
  await send(range(3).flatMap((n) => [like(`peer${n}`, 'liked'), like(`peer${n}`, 'by-peers')]))
  await send(
    range(6).map((n) => like(`other${n}`, 'by-others')),
    like('reader', 'liked'),
  )
  expect(await top(2)).toEqual(['by-peers', 'by-others'])
})

it('ranks a post of last week above fresh ones when it suits the viewer well enough', async () => {
  await send(
    range(5).flatMap((n) => [post(`l${n}`, `a${n}`, { text: `Beehive ${n}` }), like('reader', `l${n}`)]),
  )
  await send(posts('fresh', 30), post('old', 'ann', { text: 'Beehive', created_at: ago(7 * DAY) }))
  expect(await top(1)).toEqual(['old'])
})

it('gives one place in ten to a post that nobody has tried, and one at most to each author', async () => {
  await send(
    posts('hit', 40),
    posts('new', 3, { from: DAY }),
    posts('spam', 20, { from: DAY, author_id: 'spammer' }),
  )
  await send(range(40).flatMap((n) => range(3).map((fan) => like(`fan${fan}`, `hit${n}`))))
  const served = await top(40)
  const untried = range(4).map((block) =>
    served.slice(block * 10, block * 10 + 10).filter((id) => !id.startsWith('hit')),
  )
  expect(untried.map(({ length }) => length)).toEqual([1, 1, 1, 1])
  expect(untried.flat().filter((id) => id.startsWith('spam'))).toHaveLength(1)
  expect(await top(40)).toEqual(served)
})

describe('preferences', () => {
  it('give a new reader their interests, found in text, tags and alt text', async () => {
    const more = { created_at: ago(6 * HOUR), text: undefined }
    await send(
      posts('p', 400),
      post('text', 'a', { ...more, text: 'My sourdough has risen' }),
      post('tag', 'b', { ...more, tags: ['Birdwatching'] }),
      post('alt', 'c', { ...more, alt_text: 'A steam locomotive at dusk' }),
    )
    const events = [preferences({ interests: ['sourdough', '#birdwatching', 'steam locomotives'] })]
    expect((await call('/v1/events', { body: { events }, credential: await token('reader') })).status).toBe(
      200,
    )
    expect((await top(3)).sort()).toEqual(['alt', 'tag', 'text'])
  })

  it('keep For You to some languages, but for followed accounts and posts without one', async () => {
    await send(
      ['de-AT', 'en', 'fr'].map((lang) => post(lang, lang, { lang })),
      post('none', 'x'),
      follow('reader', 'fr'),
    )
    await send(preferences({ languages: ['DE'] }), preferences({ interests: ['trams'] }))
    expect((await top(9)).sort()).toEqual(['de-AT', 'fr', 'none'])
    await send(preferences({ languages: [] }))
    expect(await top(9)).toHaveLength(4)
  })

  it('go through an export, ignore an older event, and go with their user', async () => {
    await send(
      preferences({ interests: ['trams'], languages: ['de'] }),
      preferences({ interests: ['old'], at: ago(DAY) }),
    )
    expect(await exported()).toMatchObject([{ interests: ['trams'] }, { languages: ['de'] }])
    await send({ type: 'user.delete', id: 'reader' })
    expect(await exported()).toMatchObject([{ type: 'user.delete' }])
  })
})

it('mutes by alt text and tags, and returns both', async () => {
  await send(
    post('alt', 'a', { alt_text: 'A lamp' }),
    post('tag', 'a', { tags: ['desk'] }),
    follow('reader', 'a'),
  )
  expect((await page('following', 'reader')).items).toMatchObject([
    { tags: ['desk'] },
    { alt_text: 'A lamp' },
  ])
  await send(muteKeyword('reader', 'lamp'), muteKeyword('reader', '#desk'))
  expect(await ids('following', 'reader')).toEqual([])
})

describe("an app's own embeddings", () => {
  const random = seededRandom(1)
  const direction = () => range(512).map(() => gaussian(random))
  // As with real image models, all vectors share a large common part.
  const [common, ...subjects] = range(7).map(direction)
  const photo = (id, subject, more) => {
    const noise = direction()
    const embedding = common.map((value, n) => value + subjects[subject][n] + noise[n] / 2)
    return post(id, `author-${id}`, { text: undefined, embedding, created_at: ago(HOUR), ...more })
  }
  const refusal = async (body) => (await call('/v1/events', { body })).json.error

  it('drive For You and similar posts, where only some posts have one', async () => {
    await send(
      range(5).map((n) => photo(`liked${n}`, 0)),
      range(3).map((n) => photo(`wanted${n}`, 0)),
    )
    await send(
      range(40).map((n) => photo(`other${n}`, 1 + (n % 5))),
      posts('words', 40),
    )
    await send(range(5).map((n) => like('reader', `liked${n}`)))
    expect((await top(3)).sort()).toEqual(['wanted0', 'wanted1', 'wanted2'])
    const similar = await top(7, 'similar', { post_id: 'liked0' })
    expect(similar.filter((id) => /liked|wanted/.test(id))).toHaveLength(7)
  })

  it('come back from an export, and go with their post', async () => {
    await send(post('p', 'a', { embedding: [0.1, -2.5e-7, 3], tags: ['x'], alt_text: 'y' }))
    expect(await exported()).toMatchObject([{ embedding: [0.1, -2.5e-7, 3], tags: ['x'], alt_text: 'y' }])
    await send(deletePost('p'))
    await send(post('q', 'a', { embedding: [1, 2] }))
    expect((await exported()).filter(({ embedding }) => embedding)).toMatchObject([{ id: 'q' }])
  })

  it('are refused with another length than the rest, and nothing is stored', async () => {
    const events = [post('p', 'a', { embedding: [1, 2, 3] }), post('q', 'a', { embedding: [1, 2] })]
    expect((await refusal({ events })).message).toMatch(/events\[1\].embedding: must hold 3 numbers.*holds 2/)
    expect(await exported()).toEqual([])
    newWorld()
    await send(events[1])
    expect((await refusal({ events: [events[0]] })).message).toMatch(/must hold 2 numbers.*holds 3/)
  })

  it.each(['1e999', '1e39', 'null', '"NaN"'])('are refused with the number %s', async (number) => {
    const body = `{"events": [{"type": "post", "id": "p", "author_id": "a", "embedding": [1, ${number}]}]}`
    expect((await refusal(body)).message).toMatch(/events\[0\].embedding.1: must be a finite/)
  })
})
