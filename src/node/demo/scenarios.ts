import type { Person } from './people.ts'
import { DAY, HOUR, MINUTE, type Post, type PostContent, type Simulation } from './simulation.ts'
import { postText } from './text.ts'
import { photo, writeQuote, writeReply, writeRepost } from './writing.ts'

/** Accounts with a fixed relation to the demo reader. Random relations alone would leave some filters unused. */
export interface Roles {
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

/** Picks a different person for each role, and records their relation to the reader. */
export function assignRoles(
  simulation: Simulation,
  reader: Person,
  others: readonly Person[],
  time: number,
): Roles {
  const free = [...others]
  const next = (): Person => simulation.random.pick(free.splice(simulation.random.integer(0, free.length), 1))
  const roles: Roles = {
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
  for (const person of [
    roles.friend,
    roles.otherFriend,
    roles.paidCreator,
    roles.unpaidCreator,
    roles.muted,
  ]) {
    simulation.relate(reader, 'follow', person, time)
  }
  simulation.relate(reader, 'subscribe', roles.paidCreator, time)
  simulation.relate(reader, 'block', roles.blocked, time)
  simulation.relate(roles.blocker, 'block', reader, time)
  simulation.relate(reader, 'mute', roles.muted, time)
  simulation.record(time, { type: 'mute_keyword', user_id: reader.id, keyword: 'spoilers' })
  return roles
}

/** Adds recent posts, on the reader's own subjects, so that every filter has something to remove. */
export function addScenarios(simulation: Simulation, roles: Roles): void {
  addHiddenPosts(simulation, roles)
  addVisiblePosts(simulation, roles)
  addConversation(simulation, roles)
  addReposts(simulation, roles)
  addOldPopularPost(simulation, roles)
}

function write(simulation: Simulation, { reader }: Roles, author: Person, extra: PostContent = {}): Post {
  const { random } = simulation
  const subject = random.pick(reader.tastes)
  const content = { text: postText(subject, random), lang: 'en', ...extra }
  return simulation.publish(author, subject, -random.between(2 * HOUR, 9 * HOUR), content)
}

function addHiddenPosts(simulation: Simulation, roles: Roles): void {
  for (const author of [roles.reader, roles.reader, roles.blocked, roles.blocker, roles.muted]) {
    write(simulation, roles, author)
  }
  write(simulation, roles, roles.unpaidCreator, { subscribers_only: true })
  write(simulation, roles, roles.friend, { text: 'Spoilers ahead: the narrator of the novel did it.' })
  simulation.label(write(simulation, roles, roles.friend), 'drop')
  simulation.label(write(simulation, roles, roles.stranger), 'no_recommend')
  const seen = write(simulation, roles, roles.otherFriend)
  simulation.record(seen.time + MINUTE, { type: 'seen', user_id: roles.reader.id, post_ids: [seen.id] })
}

function addVisiblePosts(simulation: Simulation, roles: Roles): void {
  const subject = simulation.random.pick(roles.reader.tastes)
  simulation.publish(roles.friend, subject, -3 * HOUR, photo(subject, simulation.random))
  write(simulation, roles, roles.paidCreator, { subscribers_only: true })
  write(simulation, roles, roles.otherFriend, { video_ms: 45_000 })
  write(simulation, roles, roles.otherFriend, { sensitive: true })
  simulation.label(write(simulation, roles, roles.friend), 'interstitial')
  simulation.label(write(simulation, roles, roles.stranger), 'allow')
}

function addConversation(simulation: Simulation, roles: Roles): void {
  let post = write(simulation, roles, roles.friend)
  for (const author of [roles.otherFriend, roles.friend, roles.otherFriend]) {
    const time = post.time + 12 * MINUTE
    simulation.act(author, 'reply', post, time, { surface: 'following' })
    post = writeReply(simulation, author, post, time)
  }
}

function addReposts(simulation: Simulation, roles: Roles): void {
  const shared = write(simulation, roles, roles.stranger)
  const deleted = write(simulation, roles, roles.stranger)
  const byBlocked = write(simulation, roles, roles.blocked)
  for (const original of [shared, deleted, byBlocked]) {
    writeRepost(simulation, roles.friend, original, original.time + 10 * MINUTE)
  }
  writeRepost(simulation, roles.otherFriend, shared, shared.time + 25 * MINUTE)
  writeQuote(simulation, roles.otherFriend, deleted, deleted.time + 20 * MINUTE)
  simulation.remove(deleted, deleted.time + HOUR)
}

/** Adds a post that is popular right now, but too old for a feed of fresh posts. */
function addOldPopularPost(simulation: Simulation, roles: Roles): void {
  const subject = simulation.random.pick(roles.reader.tastes)
  const post = simulation.publish(roles.friend, subject, -3 * DAY, {
    text: postText(subject, simulation.random),
  })
  for (const fan of [
    roles.otherFriend,
    roles.paidCreator,
    roles.unpaidCreator,
    roles.muted,
    roles.stranger,
  ]) {
    simulation.act(fan, 'like', post, -simulation.random.between(MINUTE, HOUR), { surface: 'trending' })
  }
}
