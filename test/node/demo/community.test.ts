import { describe, expect, it } from 'vitest'
import { type EventOf, eventSchema, type FeedEvent } from '../../../src/common/events/schema.ts'
import { DEMO_VIEWER, simulateCommunity } from '../../../src/node/demo/community.ts'
import { privateAccounts } from '../../../src/node/demo/private-accounts.ts'
import { SUBJECTS } from '../../../src/node/demo/text.ts'
import { toWire } from '../../../src/node/import/wire.ts'

const HOUR = 3_600_000
const now = Date.UTC(2030, 0, 15, 12)
const events = simulateCommunity({ now })

function all<Type extends FeedEvent['type']>(type: Type): EventOf<Type>[] {
  return events.filter((event) => event.type === type) as EventOf<Type>[]
}

function timeOf(event: FeedEvent): number | undefined {
  return event.type === 'post' ? event.created_at : event.at
}

function targets(type: 'follow' | 'block' | 'mute' | 'subscribe'): Set<string> {
  const own = all(type).filter((event) => event.user_id === DEMO_VIEWER)
  return new Set(own.map((event) => event.target_id))
}

const posts = new Map(all('post').map((post) => [post.id, post]))
const fresh = all('post').filter((post) => now - (post.created_at ?? 0) < 48 * HOUR)
const deleted = new Set(all('post.delete').map((event) => event.id))
const followed = targets('follow')
const seen = new Set(all('seen').flatMap((event) => (event.user_id === DEMO_VIEWER ? event.post_ids : [])))

describe('the simulated community', () => {
  it('is made of events that the API accepts unchanged', () => {
    expect(events.map((event) => eventSchema.parse(JSON.parse(toWire(event))))).toEqual(events)
  })

  it('is the same a week later, with every time moved by a week', () => {
    const week = 7 * 24 * HOUR
    const timeless = (event: FeedEvent): object => ({ ...event, at: 0, created_at: 0, birth_date: 0 })
    const later = simulateCommunity({ now: now + week })
    expect(later.map(timeless)).toEqual(events.map(timeless))
    expect(later.map((event) => (timeOf(event) ?? now + week) - week)).toEqual(
      events.map((event) => timeOf(event) ?? now),
    )
  })

  it('differs with the seed', () => {
    expect(simulateCommunity({ now, seed: 2 })).not.toEqual(events)
  })

  it('has nothing in the future, and no action before its post', () => {
    expect(events.filter((event) => (timeOf(event) ?? 0) > now)).toEqual([])
    const early = all('action').filter(({ at = 0, post_id }) => at < (posts.get(post_id)?.created_at ?? now))
    expect(early).toEqual([])
  })

  it('leaves `at` off posts and deletes, so that it can be sent again', () => {
    expect([...all('post'), ...all('post.delete')].filter((event) => 'at' in event)).toEqual([])
  })

  it('writes each activity in the simple past, with the writer as its subject', () => {
    const activities = SUBJECTS.flatMap((subject) => subject.activities)
    const leadIns = all('post').flatMap(({ text = '' }) =>
      activities.filter((activity) => text.includes(activity)).map((activity) => text.split(activity)[0]),
    )
    expect(leadIns.length).toBeGreaterThan(100)
    expect(leadIns.filter((leadIn) => !/(\bI|\bI just|^Finally|^This week:) $/.test(leadIn))).toEqual([])
  })

  it('marks every user as simulated', () => {
    expect(all('user')).toHaveLength(120)
    for (const user of all('user')) expect(user.data).toMatchObject({ simulated: true })
  })

  it('is small enough to seed at every start', () => {
    expect(events.length).toBeLessThan(12_000)
  })

  it.each([20, 300])('gives %i users distinct ids', (users) => {
    const ids = simulateCommunity({ now, users, days: 3 }).flatMap((e) => (e.type === 'user' ? [e.id] : []))
    expect(new Set(ids).size).toBe(users)
  })

  it('refuses a size too small for its scenes', () => {
    expect(() => simulateCommunity({ now, users: 5 })).toThrow('at least 20 users')
  })

  it('has a minor, and labels of every kind', () => {
    expect(all('user').some(({ birth_date = 0 }) => now - birth_date < 17 * 365 * 24 * HOUR)).toBe(true)
    expect(new Set(all('label').map((label) => label.visibility)).size).toBe(4)
  })

  it('has fresh likes on posts older than 48 hours', () => {
    const recent = all('action').filter(({ action, at = 0 }) => action === 'like' && now - at < HOUR)
    expect(recent.some(({ post_id }) => !fresh.some((post) => post.id === post_id))).toBe(true)
  })
})

describe('the demo reader', () => {
  it('mostly likes posts on three subjects', () => {
    const tastes = SUBJECTS.filter(({ name }) => ['astronomy', 'baking', 'books'].includes(name))
    const phrases = tastes.flatMap(({ topics, activities, remarks }) => [
      ...topics,
      ...activities,
      ...remarks,
    ])
    const likes = all('action').filter((event) => event.user_id === DEMO_VIEWER && event.action === 'like')
    const onTaste = likes.filter(({ post_id }) => phrases.some((p) => posts.get(post_id)?.text?.includes(p)))
    expect(likes.length).toBeGreaterThan(15)
    expect(onTaste.length / likes.length).toBeGreaterThan(0.7)
  })

  it('has ten pages of unseen fresh posts, and more', () => {
    expect(fresh.filter((post) => !seen.has(post.id)).length).toBeGreaterThan(400)
  })

  it('turns private with a follower whom they do not follow, and gets requests from strangers', () => {
    const { users, requests } = privateAccounts(events, now)
    const followers = all('follow').flatMap((e) => (e.target_id === DEMO_VIEWER ? e.user_id : []))
    const others = users.map(({ id }) => id).filter((id) => id !== DEMO_VIEWER)
    expect(users).toMatchObject([{ private: true }, { private: true }])
    expect(others.map((id) => [followers.includes(id), followed.has(id)])).toEqual([[true, false]])
    expect(requests.map(({ user_id }) => followers.includes(user_id))).toEqual([false, false])
  })

  const original = (post: EventOf<'post'>): string => posts.get(post.repost_of ?? '')?.author_id ?? ''
  const cases: Record<string, (post: EventOf<'post'>) => unknown> = {
    'already seen': (post) => seen.has(post.id),
    'by a muted author': (post) => targets('mute').has(post.author_id),
    'with their muted keyword': (post) => /spoilers/i.test(post.text ?? ''),
    'that reposts a blocked author': (post) => targets('block').has(original(post)),
    'that reposts a deleted post': (post) => deleted.has(post.repost_of ?? ''),
    'that quotes a deleted post': (post) => deleted.has(post.quote_of ?? ''),
    'that another has reposted too': (post) =>
      post.repost_of && fresh.some((other) => other !== post && other.repost_of === post.repost_of),
    'that replies to a reply': (post) => posts.get(post.reply_to ?? '')?.reply_to,
    'that they pay for': (post) => post.subscribers_only && targets('subscribe').has(post.author_id),
    'that they do not pay for': (post) => post.subscribers_only && !targets('subscribe').has(post.author_id),
    'with media and no text': (post) => post.data && post.text === undefined,
    'with a video': (post) => post.video_ms,
    'that is sensitive': (post) => post.sensitive,
    'that is dropped': (post) => all('label').some((l) => l.post_id === post.id && l.visibility === 'drop'),
  }

  it.each(Object.entries(cases))('follows someone with a fresh post %s', (_, matches) => {
    expect(fresh.some((post) => followed.has(post.author_id) && matches(post))).toBe(true)
  })
})
