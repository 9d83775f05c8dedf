import { SECRETS, startWorkerd } from '../../../test/workerd/harness/server.ts'
import { DAY, DAYS, type Habit, PAGE, type Post, read, schedule, type Visit } from './community.ts'

export interface Scenario {
  readonly feed: 'learning' | 'fixed' | 'newest'
  habitOn(day: number): Habit
  /** Whether one more account likes stale posts all month. */
  readonly hasHostile?: boolean
}

export interface Outcome {
  /** By day: the mean number of likes in a visit. */
  readonly likesPerVisit: readonly number[]
  readonly likesByPost: ReadonlyMap<Post, number>
  readonly weights: Readonly<Record<string, number>>
  readonly hostileLikes: number
}

/** Far enough ahead that no alarm rings during a run. */
const START = Date.UTC(2040, 0)

/** Plays one month against a deployment of its own. */
export async function run(worker: string, scenario: Scenario, seed: number): Promise<Outcome> {
  const { miniflare, url } = await startWorkerd(worker, { bindings: { FEED: scenario.feed } })
  try {
    return await play(url, scenario, seed)
  } finally {
    await miniflare.dispose()
  }
}

async function play(url: string, scenario: Scenario, seed: number): Promise<Outcome> {
  const posts = new Map<string, Post>()
  const likesByPost = new Map<Post, number>()
  const likesByDay: number[][] = Array.from({ length: DAYS }, () => [])
  const attacked = new Set<Post>()
  for (const entry of schedule(seed)) {
    if ('id' in entry) {
      posts.set(entry.id, entry)
      likesByPost.set(entry, 0)
      await send(url, entry.time, [
        { type: 'post', id: entry.id, author_id: entry.authorId, text: entry.text },
      ])
      if (scenario.hasHostile) await attack(url, entry.time, [...posts.values()], attacked)
      continue
    }
    const day = Math.floor(entry.time / DAY)
    const liked = await visit(url, entry, posts, scenario.habitOn(day))
    for (const post of liked) likesByPost.set(post, (likesByPost.get(post) ?? 0) + 1)
    likesByDay[day]?.push(liked.length)
  }
  const { learning } = await call(url, DAYS * DAY, '/v1/status')
  return {
    likesPerVisit: likesByDay.map(mean),
    likesByPost,
    weights: learning.weights,
    hostileLikes: attacked.size,
  }
}

async function visit(
  url: string,
  reader: Visit,
  posts: ReadonlyMap<string, Post>,
  habit: Habit,
): Promise<Post[]> {
  const { readerId: user_id, time } = reader
  const { items } = await call(url, time, `/v1/feeds/feed?viewer=${user_id}&limit=${PAGE}`)
  const page = items.map(({ id }: Post) => posts.get(id))
  const { seen, liked } = read(reader, page, habit)
  const likes = liked.map(({ id }) => ({ type: 'action', user_id, post_id: id, action: 'like' }))
  await send(url, time + 30_000, [{ type: 'seen', user_id, post_ids: seen.map(({ id }) => id) }, ...likes])
  return liked
}

/** Likes the oldest of the 80 newest posts, which is as odd a choice as retrieval still finds. */
async function attack(url: string, time: number, posts: readonly Post[], attacked: Set<Post>): Promise<void> {
  const target = posts.slice(-80).find((post) => !attacked.has(post))
  if (!target) return
  attacked.add(target)
  await send(url, time, [{ type: 'action', user_id: 'hostile', post_id: target.id, action: 'like' }])
}

function send(url: string, time: number, events: readonly object[]): Promise<unknown> {
  return call(url, time, '/v1/events', JSON.stringify({ events }))
}

async function call(url: string, time: number, path: string, body?: string) {
  const headers = { authorization: `Bearer ${SECRETS.FRESHET_API_KEY}`, 'x-now': `${START + time}` }
  const response = await fetch(url + path, { method: body ? 'POST' : 'GET', headers, body })
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`)
  return response.json()
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length
}
