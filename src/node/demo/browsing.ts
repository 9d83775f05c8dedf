import { interest, type Person } from './people.ts'
import { DAY, MINUTE, type Post, type World } from './world.ts'
import { writeQuote, writeReply, writeRepost } from './writing.ts'

/** A visit is over within this time, replies to replies included. */
export const MAX_VISIT = 10 * MINUTE

const POSTS_GLANCED_AT = 70
const POSTS_READ = 10
const TIME_PER_POST = 40_000
const ADULT_AGE = 18

interface Reading {
  readonly reader: Person
  readonly post: Post
  readonly time: number
  readonly surface: string
}

/** One visit: the reader is shown some posts, and acts on those that suit their tastes. */
export function browse(world: World, reader: Person, start: number, postsPerDay: number): void {
  const surface = world.dice.pick(['for-you', 'for-you', 'for-you', 'following', 'following', 'trending'])
  const shown = choosePosts(world, reader, start, postsPerDay)
  if (shown.length === 0) return
  for (const [index, post] of shown.entries()) {
    reader.seen.add(post.id)
    react(world, { reader, post, surface, time: start + index * TIME_PER_POST })
  }
  const ids = shown.map((post) => post.id)
  world.record(start + POSTS_READ * TIME_PER_POST, { type: 'seen', user_id: reader.id, post_ids: ids })
}

function choosePosts(world: World, reader: Person, time: number, postsPerDay: number): Post[] {
  const { dice, posts } = world
  const candidates = new Set<Post>()
  for (let glance = 0; glance < POSTS_GLANCED_AT; glance++) {
    // Most reading is of the last few hours, but now and then an old post comes round again.
    const daysBack = dice.exponential(dice.chance(0.1) ? 3 : 0.4)
    const post = posts[posts.length - 1 - Math.floor(daysBack * postsPerDay)]
    if (post && post.time < time && canRead(reader, post)) candidates.add(post)
  }
  return dice.weighted(candidates, POSTS_READ, (post) => {
    const closeness = reader.follows.has(post.author) ? 3 : 1
    const freshness = time - post.time < DAY ? 1 : 0.7
    return (0.15 + interest(reader, post.subject)) * closeness * freshness
  })
}

function canRead(reader: Person, { id, author, content }: Post): boolean {
  if (author === reader || reader.seen.has(id) || reader.avoids.has(author)) return false
  if (content.repost_of !== undefined) return false
  if (content.sensitive && reader.age < ADULT_AGE) return false
  return !content.subscribers_only || reader.subscriptions.has(author)
}

function react(world: World, reading: Reading): void {
  const { reader, post, time, surface } = reading
  const { dice } = world
  const closeness = reader.follows.has(post.author) ? 1.25 : 1
  const pull = interest(reader, post.subject) * post.appeal * closeness
  if (pull < 0.1) object(world, reading)
  if (dice.chance(0.36 * pull)) world.act(reader, 'click', post, time, { surface })
  if (dice.chance(0.3 * pull)) {
    const seconds = Math.round(2 + dice.exponential(14 * pull))
    world.act(reader, 'dwell', post, time + 2000, { surface, value: seconds })
  }
  if (dice.chance(0.62 * pull)) world.act(reader, 'like', post, time + 5000, { surface })
  if (dice.chance(0.04 * pull)) world.act(reader, 'share', post, time + 8000, { surface })
  if (!post.content.subscribers_only) respond(world, { ...reading, time: time + 20_000 }, pull)
}

function object(world: World, { reader, post, time, surface }: Reading): void {
  if (world.dice.chance(0.025)) world.act(reader, 'not_interested', post, time, { surface })
  if (world.dice.chance(post.content.sensitive ? 0.08 : 0.002)) {
    world.act(reader, 'report', post, time, { surface })
  }
}

/** The actions that also make a post. */
function respond(world: World, { reader, post, time, surface }: Reading, pull: number): void {
  const { dice } = world
  if (dice.chance(0.055 * pull)) {
    world.act(reader, 'reply', post, time, { surface })
    const reply = writeReply(world, reader, post, time)
    if (dice.chance(0.3)) {
      world.act(post.author, 'reply', reply, time + MINUTE, { surface: 'notifications' })
      writeReply(world, post.author, reply, time + MINUTE)
    }
  }
  if (dice.chance(0.035 * pull)) {
    world.act(reader, 'repost', post, time, { surface })
    writeRepost(world, reader, post, time)
  } else if (dice.chance(0.012 * pull)) {
    world.act(reader, 'quote', post, time, { surface })
    writeQuote(world, reader, post, time)
  }
}
