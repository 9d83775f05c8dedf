import { DEMO_VIEWER, interest, type Person } from './people.ts'
import type { Simulation } from './simulation.ts'

/** Each person chooses among this many others, so that the work stays linear in a large community. */
const MAX_FOLLOW_CANDIDATES = 150
const DEMO_FOLLOWS = 24
const KEYWORDS = ['spoilers', 'unpopular opinion', '#football', 'espresso']

/** Chooses whom a person follows, subscribes to, blocks and mutes. */
export function addRelations(
  simulation: Simulation,
  person: Person,
  people: readonly Person[],
  time: number,
): void {
  const { random } = simulation
  const candidates = new Set(Array.from({ length: MAX_FOLLOW_CANDIDATES }, () => random.pick(people)))
  candidates.delete(person)
  const others = [...candidates].filter((other) => !person.avoids.has(other) && !person.follows.has(other))
  const count = person.id === DEMO_VIEWER ? DEMO_FOLLOWS : random.integer(6, 20)
  for (const other of random.weighted(others, count, (other) => followWeight(person, other))) {
    simulation.relate(person, 'follow', other, time)
    if (other.isCreator && random.chance(0.4)) simulation.relate(person, 'subscribe', other, time)
  }
  if (person.id !== DEMO_VIEWER) addBlocksAndMutes(simulation, person, others, time)
}

function followWeight(person: Person, other: Person): number {
  const shared = other.tastes.map((subject) => interest(person, subject) * interest(other, subject))
  return other.popularity * Math.max(...shared)
}

function addBlocksAndMutes(
  simulation: Simulation,
  person: Person,
  others: readonly Person[],
  time: number,
): void {
  const { random } = simulation
  const strangers = others.filter((other) => !person.follows.has(other) && !other.follows.has(person))
  const [blocked, muted] = random.sample(strangers, 2)
  if (blocked && random.chance(0.12)) simulation.relate(person, 'block', blocked, time)
  if (muted && random.chance(0.15)) simulation.relate(person, 'mute', muted, time)
  if (random.chance(0.1)) {
    simulation.record(time, { type: 'mute_keyword', user_id: person.id, keyword: random.pick(KEYWORDS) })
  }
}
