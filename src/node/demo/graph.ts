import { DEMO_VIEWER, interest, type Person } from './people.ts'
import type { World } from './world.ts'

/** How many others a person comes across. It keeps the work linear in a large community. */
const ACQUAINTANCES = 150
const DEMO_FOLLOWS = 24
const KEYWORDS = ['spoilers', 'unpopular opinion', '#football', 'espresso']

/** Whom a person follows, pays for and avoids. */
export function connect(world: World, person: Person, people: readonly Person[], time: number): void {
  const { dice } = world
  const met = new Set(Array.from({ length: ACQUAINTANCES }, () => dice.pick(people)))
  met.delete(person)
  const others = [...met].filter((other) => !person.avoids.has(other) && !person.follows.has(other))
  const count = person.id === DEMO_VIEWER ? DEMO_FOLLOWS : dice.integer(6, 20)
  for (const other of dice.weighted(others, count, (other) => attraction(person, other))) {
    world.relate(person, 'follow', other, time)
    if (other.isCreator && dice.chance(0.4)) world.relate(person, 'subscribe', other, time)
  }
  if (person.id !== DEMO_VIEWER) shutOut(world, person, others, time)
}

function attraction(person: Person, other: Person): number {
  const shared = other.tastes.map((subject) => interest(person, subject) * interest(other, subject))
  return other.fame * Math.max(...shared)
}

function shutOut(world: World, person: Person, others: readonly Person[], time: number): void {
  const { dice } = world
  const strangers = others.filter((other) => !person.follows.has(other) && !other.follows.has(person))
  const [blocked, muted] = dice.some(strangers, 2)
  if (blocked && dice.chance(0.12)) world.relate(person, 'block', blocked, time)
  if (muted && dice.chance(0.15)) world.relate(person, 'mute', muted, time)
  if (dice.chance(0.1)) {
    world.record(time, { type: 'mute_keyword', user_id: person.id, keyword: dice.pick(KEYWORDS) })
  }
}
