import { describe, expect, it } from 'vitest'
import { call, feedPath, ids, page, send, token } from '../../workerd/harness/api.ts'
import {
  ago,
  block,
  DAY,
  deletePost,
  follow,
  HOUR,
  idsOf,
  label,
  like,
  mute,
  muteKeyword,
  post,
  posts,
  range,
  reply,
  repost,
  seen,
  user,
} from '../../workerd/harness/events.ts'

const ask = (id, { feed = 'for-you', ...params } = {}, options = {}) =>
  call(feedPath(`${feed}/explain`, { viewer: 'reader', post: id, ...params }), options)

async function explain(id, params) {
  const { status, text, json } = await ask(id, params)
  expect(status, text).toBe(200)
  return json
}

const filteredBy = (component, cause) => ({
  outcome: 'filtered',
  component,
  reason: expect.stringContaining(cause),
})

const lastYears = (years) => ago(years * 366 * DAY)

describe('a post that a filter removes', () => {
  it.each([
    [
      'CoreDataHydrationFilter',
      'what it reposts, is deleted',
      () => [post('gone', 'ann'), repost('p', 'friend', 'gone'), deletePost('gone')],
    ],
    ['SelfTweetFilter', 'by the viewer', () => [post('p', 'reader')]],
    [
      'RetweetDeduplicationFilter',
      'reposts first',
      () => [
        post('first', 'ann'),
        repost('p', 'friend', 'first', { created_at: ago(HOUR) }),
        repost('newer', 'friend', 'first'),
      ],
    ],
    [
      'IneligibleSubscriptionFilter',
      'subscribers of friend',
      () => [post('p', 'friend', { subscribers_only: true })],
    ],
    ['PreviouslySeenPostsFilter', 'has seen it', () => [post('p', 'friend'), seen('reader', ['p'])]],
    [
      'MutedKeywordFilter',
      '"finale"',
      () => [post('p', 'friend', { text: 'What a Finale!' }), muteKeyword('reader', 'finale')],
    ],
    ['AuthorSocialgraphFilter', 'is blocked by ann', () => [post('p', 'ann'), block('ann', 'reader')]],
    ['VFFilter', 'labelled no_recommend', () => [post('p', 'ann'), label('p', 'no_recommend')]],
    [
      'AgeGatedFilter',
      'under 18',
      () => [post('p', 'friend', { sensitive: true }), user('reader', { birth_date: lastYears(14) })],
    ],
    [
      'DedupConversationFilter',
      'top of the same thread',
      () => [post('top', 'friend'), reply('p', 'ann', 'top')],
    ],
  ])('names %s and its cause', async (filter, cause, events) => {
    await send(follow('reader', 'friend'), events())
    expect(await explain('p')).toMatchObject(filteredBy(filter, cause))
    expect(await ids('for-you', 'reader')).not.toContain('p')
  })

  it('names PreviouslyServedPostsFilter further down a scroll', async () => {
    await send(posts('fresh', 5))
    const { items, cursor } = await page('for-you', 'reader', { limit: 2 })
    expect(await explain(items[0].id, { cursor })).toMatchObject(
      filteredBy('PreviouslyServedPostsFilter', 'in this scroll'),
    )
  })

  it('names AgeFilter while fresh posts fill the items, and says that the post may come later', async () => {
    await send(posts('fresh', 5), post('old', 'ann', { created_at: ago(200 * DAY) }))
    const early = await explain('old', { limit: 3 })
    expect(early).toMatchObject(filteredBy('AgeFilter', 'older than 180 days'))
    expect(early.reason).toContain('A later part of the template may serve it')
    expect(await explain('old')).toMatchObject({ outcome: 'served', rank: 6 })
  })

  it('names the filter that keeps an old post out for good, and not AgeFilter', async () => {
    await send(posts('fresh', 5), post('old', 'ann', { created_at: ago(200 * DAY) }), like('reader', 'old'))
    expect(await explain('old', { limit: 3 })).toMatchObject(filteredBy('PreviouslySeenPostsFilter', 'seen'))
  })

  it('shows DropDuplicatesFilter as a step, since it leaves one copy', async () => {
    await send(follow('reader', 'friend'), post('p', 'friend'))
    const { outcome, steps } = await explain('p')
    expect(outcome).toBe('served')
    expect(steps.map(({ event, component }) => `${event} ${component}`).sort()).toEqual([
      'duplicate DropDuplicatesFilter',
      'retrieved InNetworkSource',
      'retrieved RecentSource',
      'selected CandidatePipeline',
    ])
  })

  it('names the last gate where the template has no such filter', async () => {
    await send(follow('reader', 'friend'), post('p', 'friend'), mute('reader', 'friend'))
    const answer = await explain('p', { feed: 'author', author_id: 'friend' })
    expect(answer).toMatchObject(filteredBy('AuthorSocialgraphFilter', 'mutes friend'))
    expect(answer.steps.at(-1)).toMatchObject({ event: 'removed', path: 'gate' })
  })

  it('does not call a post outranked that would be hidden at any rank', async () => {
    await send(posts('fresh', 5), post('p', 'ann', { created_at: ago(DAY) }), block('reader', 'ann'))
    await send(
      ['p', ...idsOf(posts('fresh', 5))].map((id) => like('fan', id, { at: ago(id === 'p' ? DAY : 0) })),
    )
    expect(await explain('p', { feed: 'trending', limit: 2 })).toMatchObject(
      filteredBy('AuthorSocialgraphFilter', 'blocks ann'),
    )
  })

  it("takes the feed's parameters, and the word of the outer of two nested filters", async () => {
    await send(follow('reader', 'friend'), post('known', 'friend'), post('new', 'ann', { lang: 'de' }))
    const discover = (id, lang) => explain(id, { feed: 'discover', lang })
    expect(await discover('new', 'en')).toMatchObject(filteredBy('LanguageFilter', 'in de, not en'))
    expect(await discover('known', 'de')).toMatchObject(filteredBy('InverseFilter', 'InNetworkFilter'))
    const kept = await discover('new', 'de')
    expect(kept.outcome).toBe('served')
    expect(kept.steps.map(({ event }) => event)).not.toContain('removed')
  })

  it('tells a deleted post from one that was never sent', async () => {
    await send(post('p', 'ann'), deletePost('p'), like('fan', 'never'))
    expect(await explain('p')).toMatchObject(filteredBy('CoreDataHydrationFilter', 'was deleted'))
    expect(await explain('never')).toMatchObject({ outcome: 'unknown_post' })
  })
})

describe('a post that no filter removes', () => {
  it('has the rank at which the feed serves it', async () => {
    await send(follow('reader', 'a-author3'), posts('a', 6), like('fan', 'a5'))
    const order = await ids('for-you', 'reader')
    const answers = await Promise.all(order.map((id) => explain(id)))
    expect(answers.map(({ outcome, rank }) => `${outcome} ${rank}`)).toEqual(
      [1, 2, 3, 4, 5, 6].map((rank) => `served ${rank}`),
    )
  })

  it('has the terms that its edge score is made of, the most telling first', async () => {
    await send(
      posts('p', 5),
      range(9).map((n) => like(`fan${n}`, 'p3')),
    )
    const { terms, scorers } = (await explain('p3')).scores
    expect(terms[0]).toMatchObject({
      term: 'engagement',
      description: expect.stringContaining('people'),
      weight: 0.4,
    })
    expect(terms[0].value).toBeCloseTo(Math.log(10), 2)
    expect(terms[0].advantage).toBeCloseTo(0.4 * Math.log(10) * (4 / 5), 2)
    const sum = terms.reduce((total, { contribution }) => total + contribution, 0)
    expect(Math.exp(sum)).toBeCloseTo(scorers[0].score, 6)
  })

  it('has multipliers that lead to its score', async () => {
    await send(post('better', 'ann'), post('p', 'ann', { created_at: ago(HOUR) }))
    const { total, scorers } = (await explain('p')).scores
    const [edge, diversity, network] = [scorers[0], ...scorers.slice(-3)]
    expect(edge).toEqual({ component: 'EdgeScorer', score: expect.any(Number) })
    expect(diversity).toMatchObject({ component: 'AuthorDiversityScorer', multiplier: expect.closeTo(0.625) })
    expect(network).toMatchObject({ component: 'OutOfNetworkScorer', multiplier: expect.closeTo(0.75) })
    expect(total).toBeCloseTo(edge.score * 0.625 * 0.75)
  })

  it('is outranked when others fill the items', async () => {
    await send(
      follow('reader', 'friend'),
      posts('fresh', 9, { author_id: 'friend' }),
      post('p', 'ann', { created_at: ago(40 * HOUR) }),
      posts('more', 3),
    )
    expect(await explain('p', { limit: 3 })).toMatchObject({
      outcome: 'outranked',
      rank: 13,
      scores: { total: expect.any(Number) },
    })
  })

  it('is not retrieved when no source finds it', async () => {
    await send(follow('reader', 'friend'), post('other', 'friend'), post('p', 'ann'))
    const { outcome, component, reason } = await explain('p', { feed: 'following' })
    expect([outcome, component]).toEqual(['not_retrieved', undefined])
    expect(reason).toContain('does not follow ann')
  })

  it('is not retrieved when a source has a rule against it', async () => {
    await send(
      follow('reader', 'friend'),
      post('top', 'ann'),
      reply('middle', 'bob', 'top'),
      reply('p', 'friend', 'middle'),
    )
    expect(await explain('p', { feed: 'following' })).toMatchObject({
      outcome: 'not_retrieved',
      reason: expect.stringContaining('InNetworkSource passed it over: replies to a stranger.'),
    })
  })
})

describe('the explain route', () => {
  it.each([
    ['for-you', 'reader'],
    ['for-you', undefined],
    ['following-ranked', 'reader'],
    ['discover', 'reader'],
  ])('writes nothing for %s as %s', async (feed, viewer) => {
    await send(follow('reader', 'friend'), posts('f', 30, { author_id: 'friend' }), posts('s', 30))
    const writesOf = ({ calls }) => calls.filter((name) => /\.(put|saveState|remember|apply)$/.test(name))
    const explained = await ask('f29', { feed, viewer, limit: 5 })
    expect(explained.status).toBe(200)
    expect(writesOf(explained)).toEqual([])
    expect(writesOf(await call(feedPath(feed, { viewer, limit: 5 })))).not.toEqual([])
  })

  it.each(['for-you/explain', 'for-you/trace'])('keeps %s to the backend', async (route) => {
    const path = feedPath(route, { viewer: 'reader', post: 'p' })
    expect((await call(path, { credential: null })).status).toBe(401)
    expect((await call(path, { credential: await token('reader') })).status).toBe(403)
  })

  it('says what is wrong with a request', async () => {
    const complaint = async (...input) => (await ask(...input)).json.error
    expect((await complaint(undefined)).message).toContain('post')
    expect((await complaint('p', { limit: 1001 })).message).toContain('limit')
    expect((await complaint('p', { feed: 'author' })).message).toContain('author_id')
    expect((await complaint('p', { feed: 'nope' })).code).toBe('unknown_feed')
    expect((await complaint('p', { cursor: 'nonsense' })).code).toBe('invalid_cursor')
  })
})
