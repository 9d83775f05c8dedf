import type { Dice } from './dice.ts'
import { SUBJECTS, type Subject } from './text.ts'

/** The id of the reader whose feed the README shows. */
export const DEMO_VIEWER = 'demo'

export interface Person {
  readonly id: string
  readonly name: string
  readonly age: number
  /** Favourite first. */
  readonly tastes: readonly Subject[]
  /** How much they write, read and draw followers. Each is about 1 on average. */
  readonly writing: number
  readonly reading: number
  readonly fame: number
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
const PASSING_INTEREST = 0.04

/** From 0 to 1. */
export function interest(person: Person, subject: Subject): number {
  return INTEREST_BY_RANK[person.tastes.indexOf(subject)] ?? PASSING_INTEREST
}

export function inventDemoViewer(dice: Dice): Person {
  return {
    ...inventPerson(1, dice),
    id: DEMO_VIEWER,
    name: 'Demo Reader',
    tastes: DEMO_TASTES.flatMap((name) => SUBJECTS.filter((subject) => subject.name === name)),
    writing: 0.5,
    reading: 1.6,
  }
}

export function inventPerson(index: number, dice: Dice): Person {
  const id = handle(index)
  return {
    id,
    name: id.replaceAll('-', ' ').replace(/\b\w/g, (letter) => letter.toUpperCase()),
    age: index % 40 === 7 ? 15 : dice.integer(20, 70),
    tastes: dice.some(SUBJECTS, dice.integer(2, 4)),
    writing: 0.3 + Math.min(dice.exponential(0.75), 3),
    reading: dice.between(0.4, 1.6),
    fame: 0.2 + dice.exponential(0.8),
    isCreator: index % 12 === 0,
    follows: new Set(),
    subscriptions: new Set(),
    avoids: new Set(),
    seen: new Set(),
  }
}

/** The two lists have coprime lengths, so every pair comes up once before any needs a number. */
function handle(index: number): string {
  const pair = `${COLOURS[index % COLOURS.length]}-${ANIMALS[index % ANIMALS.length]}`
  const round = Math.floor(index / (COLOURS.length * ANIMALS.length))
  return round === 0 ? pair : `${pair}-${round + 1}`
}
