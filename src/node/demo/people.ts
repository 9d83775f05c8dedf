import type { Sampler } from './sampler.ts'
import { SUBJECTS, type Subject } from './text.ts'

/** The id of the reader whose feed the README shows. */
export const DEMO_VIEWER = 'demo'

export interface Person {
  readonly id: string
  readonly name: string
  readonly age: number
  /** The subjects that they like, favourite first. */
  readonly tastes: readonly Subject[]
  /** How often they post and visit, and how readily others follow them. Each is about 1 on average. */
  readonly postingRate: number
  readonly visitRate: number
  readonly popularity: number
  /** Whether some of their posts are for subscribers only. */
  readonly isCreator: boolean
  readonly follows: Set<Person>
  readonly subscriptions: Set<Person>
  /** People they blocked or muted, or who blocked them. */
  readonly avoids: Set<Person>
  readonly seen: Set<string>
}

const COLOURS = 'amber azure cobalt coral crimson golden indigo mauve ochre russet silver teal umber'.split(
  ' ',
)
const ANIMALS = 'otter heron lynx badger gecko ibex marten newt puffin tapir walrus'.split(' ')
const DEMO_TASTES = ['astronomy', 'baking', 'books']
const INTEREST_BY_RANK = [1, 0.7, 0.5]
const BASELINE_INTEREST = 0.04

/** How interested a person is in a subject, from 0 to 1. */
export function interest(person: Person, subject: Subject): number {
  return INTEREST_BY_RANK[person.tastes.indexOf(subject)] ?? BASELINE_INTEREST
}

export function createDemoViewer(random: Sampler): Person {
  return {
    ...createPerson(1, random),
    id: DEMO_VIEWER,
    name: 'Demo Reader',
    tastes: DEMO_TASTES.flatMap((name) => SUBJECTS.filter((subject) => subject.name === name)),
    postingRate: 0.5,
    visitRate: 1.6,
  }
}

export function createPerson(index: number, random: Sampler): Person {
  const id = handle(index)
  return {
    id,
    name: id.replaceAll('-', ' ').replace(/\b\w/g, (letter) => letter.toUpperCase()),
    age: index % 40 === 7 ? 15 : random.integer(20, 70),
    tastes: random.sample(SUBJECTS, random.integer(2, 4)),
    postingRate: 0.3 + Math.min(random.exponential(0.75), 3),
    visitRate: random.between(0.4, 1.6),
    popularity: 0.2 + random.exponential(0.8),
    isCreator: index % 12 === 0,
    follows: new Set(),
    subscriptions: new Set(),
    avoids: new Set(),
    seen: new Set(),
  }
}

/** Makes a unique handle. The lists have coprime lengths, so every pair is used before any needs a number. */
function handle(index: number): string {
  const pair = `${COLOURS[index % COLOURS.length]}-${ANIMALS[index % ANIMALS.length]}`
  const round = Math.floor(index / (COLOURS.length * ANIMALS.length))
  return round === 0 ? pair : `${pair}-${round + 1}`
}
