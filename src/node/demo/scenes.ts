import type { Person } from './people.ts'
import { postText } from './text.ts'
import { DAY, HOUR, MINUTE, type Post, type PostContent, type World } from './world.ts'
import { photo, writeQuote, writeReply, writeRepost } from './writing.ts'

/** The people around the demo reader. Chance alone would leave some filters with nothing to do. */
export interface Cast {
  readonly reader: Person
  readonly friend: Person
  readonly otherFriend: Person
  readonly paidCreator: Person
  readonly unpaidCreator: Person
  readonly blocked: Person
  readonly blocker: Person
  readonly muted: Person
  readonly stranger: Person
}

/** Gives out the parts, and ties each to the reader. */
export function assembleCast(world: World, reader: Person, others: readonly Person[], time: number): Cast {
  const free = [...others]
  const next = (): Person => world.dice.pick(free.splice(world.dice.integer(0, free.length), 1))
  const cast: Cast = {
    reader,
    friend: next(),
    otherFriend: next(),
    paidCreator: next(),
    unpaidCreator: next(),
    blocked: next(),
    blocker: next(),
    muted: next(),
    stranger: next(),
  }
  for (const person of [cast.friend, cast.otherFriend, cast.paidCreator, cast.unpaidCreator, cast.muted]) {
    world.relate(reader, 'follow', person, time)
  }
  world.relate(reader, 'subscribe', cast.paidCreator, time)
  world.relate(reader, 'block', cast.blocked, time)
  world.relate(cast.blocker, 'block', reader, time)
  world.relate(reader, 'mute', cast.muted, time)
  world.record(time, { type: 'mute_keyword', user_id: reader.id, keyword: 'spoilers' })
  return cast
}

/** Adds recent posts, on the reader's own subjects, that give every filter work. */
export function playScenes(world: World, cast: Cast): void {
  postsThatAreHidden(world, cast)
  postsThatAreShown(world, cast)
  conversation(world, cast)
  reposts(world, cast)
  oldFavourite(world, cast)
}

function write(world: World, { reader }: Cast, author: Person, extra: PostContent = {}): Post {
  const { dice } = world
  const subject = dice.pick(reader.tastes)
  const content = { text: postText(subject, dice), lang: 'en', ...extra }
  return world.publish(author, subject, -dice.between(2 * HOUR, 9 * HOUR), content)
}

function postsThatAreHidden(world: World, cast: Cast): void {
  for (const author of [cast.reader, cast.reader, cast.blocked, cast.blocker, cast.muted]) {
    write(world, cast, author)
  }
  write(world, cast, cast.unpaidCreator, { subscribers_only: true })
  write(world, cast, cast.friend, { text: 'Spoilers ahead: the narrator of the novel did it.' })
  world.label(write(world, cast, cast.friend), 'drop')
  world.label(write(world, cast, cast.stranger), 'no_recommend')
  const seen = write(world, cast, cast.otherFriend)
  world.record(seen.time + MINUTE, { type: 'seen', user_id: cast.reader.id, post_ids: [seen.id] })
}

function postsThatAreShown(world: World, cast: Cast): void {
  const subject = world.dice.pick(cast.reader.tastes)
  world.publish(cast.friend, subject, -3 * HOUR, photo(subject, world.dice))
  write(world, cast, cast.paidCreator, { subscribers_only: true })
  write(world, cast, cast.otherFriend, { video_ms: 45_000 })
  write(world, cast, cast.otherFriend, { sensitive: true })
  world.label(write(world, cast, cast.friend), 'interstitial')
  world.label(write(world, cast, cast.stranger), 'allow')
}

function conversation(world: World, cast: Cast): void {
  let post = write(world, cast, cast.friend)
  for (const author of [cast.otherFriend, cast.friend, cast.otherFriend]) {
    const time = post.time + 12 * MINUTE
    world.act(author, 'reply', post, time, { surface: 'following' })
    post = writeReply(world, author, post, time)
  }
}

function reposts(world: World, cast: Cast): void {
  const shared = write(world, cast, cast.stranger)
  const deleted = write(world, cast, cast.stranger)
  const byBlocked = write(world, cast, cast.blocked)
  for (const original of [shared, deleted, byBlocked]) {
    writeRepost(world, cast.friend, original, original.time + 10 * MINUTE)
  }
  writeRepost(world, cast.otherFriend, shared, shared.time + 25 * MINUTE)
  writeQuote(world, cast.otherFriend, deleted, deleted.time + 20 * MINUTE)
  world.remove(deleted, deleted.time + HOUR)
}

/** Popular right now, yet too old for a feed of fresh posts. */
function oldFavourite(world: World, cast: Cast): void {
  const subject = world.dice.pick(cast.reader.tastes)
  const post = world.publish(cast.friend, subject, -3 * DAY, { text: postText(subject, world.dice) })
  for (const fan of [cast.otherFriend, cast.paidCreator, cast.unpaidCreator, cast.muted, cast.stranger]) {
    world.act(fan, 'like', post, -world.dice.between(MINUTE, HOUR), { surface: 'trending' })
  }
}
