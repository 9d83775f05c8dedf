import type { FeedEvent } from '../../common/events/schema.ts'
import { browse, MAX_VISIT } from './browsing.ts'
import { Dice } from './dice.ts'
import { connect } from './graph.ts'
import { inventDemoViewer, inventPerson, type Person } from './people.ts'
import { assembleCast, playScenes } from './scenes.ts'
import { DAY, HOUR, World } from './world.ts'
import { regretSome, writeOriginal } from './writing.ts'

export { DEMO_VIEWER } from './people.ts'

export interface CommunityOptions {
  /** Epoch milliseconds. It moves every time equally, and changes nothing else. */
  now: number
  seed?: number
  /** At least 20. */
  users?: number
  /** At least 3. */
  days?: number
}

const MIN_USERS = 20
const MIN_DAYS = 3
const POSTS_PER_DAY = 1.45
const VISITS_PER_DAY = 1.3
/** The demo reader has been away for this long, so there is plenty that they have not seen. */
const READER_AWAY = 10 * HOUR

interface Moment {
  readonly time: number
  readonly person: Person
  readonly kind: 'write' | 'browse'
}

/**
 * The events of a simulated community, oldest first. The same seed gives the same community.
 *
 * @example
 * await sendEvents(simulateCommunity({ now: Date.now() }), { url, apiKey })
 */
export function simulateCommunity({ now, seed = 1, users = 120, days = 6 }: CommunityOptions): FeedEvent[] {
  if (!Number.isInteger(users) || users < MIN_USERS || !(days >= MIN_DAYS && days < Infinity)) {
    throw new RangeError(`A simulated community needs at least ${MIN_USERS} users and ${MIN_DAYS} days`)
  }
  const world = new World(new Dice(seed), Math.round(now))
  const reader = inventDemoViewer(world.dice)
  const others = Array.from({ length: users - 1 }, (_, index) => inventPerson(index, world.dice))
  const people = [reader, ...others]
  const founding = -(days + 1) * DAY

  for (const person of people) world.join(person, founding)
  const cast = assembleCast(world, reader, others, founding)
  for (const person of people) connect(world, person, people, founding)

  for (const { time, person, kind } of schedule(world.dice, people, days)) {
    if (kind === 'write') writeOriginal(world, person, time)
    else if (person !== reader || time < -READER_AWAY) browse(world, person, time, 2 * users)
  }
  regretSome(world)
  playScenes(world, cast)
  return world.events()
}

function schedule(dice: Dice, people: readonly Person[], days: number): Moment[] {
  const moments = (person: Person, kind: Moment['kind'], perDay: number): Moment[] =>
    Array.from({ length: Math.round(perDay * days) }, () => ({
      person,
      kind,
      time: -dice.between(kind === 'browse' ? MAX_VISIT : 0, days * DAY),
    }))
  const all = people.flatMap((person) => [
    ...moments(person, 'write', person.writing * POSTS_PER_DAY),
    ...moments(person, 'browse', person.reading * VISITS_PER_DAY),
  ])
  return all.sort((a, b) => a.time - b.time)
}
