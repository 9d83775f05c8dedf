// A simulated community whose readers see only what the feed serves, and favour the top of the page.
import { murmur3 } from '../../../src/common/hash.ts'
import { type Random, seededRandom } from '../../../src/common/random.ts'

export const HOUR = 3_600_000
export const DAY = 24 * HOUR
export const DAYS = 30
export const PAGE = 10

const READERS = 80
const AUTHORS = 30
const POSTS_PER_DAY = 40
const NEW_AUTHOR_SHARE = 0.1
const SUBJECTS = 'otter violin granite saffron glacier tram kayak pottery comet orchid'.split(' ')
const FILLERS = 400

export interface Post {
  readonly id: string
  readonly authorId: string
  readonly isByNewAuthor: boolean
  readonly subject: string
  readonly text: string
  /** From 0 to 1. The feed can know it only from what readers do. */
  readonly quality: number
  readonly time: number
}

export interface Visit {
  readonly readerId: string
  readonly subject: string
  readonly time: number
}

/** What draws a reader to a post apart from its quality, from 0 to 1. */
export type Habit = (visit: Visit, post: Post) => number

export const HABITS = {
  /** Readers want what is a few hours old at most, and mind its subject only a little. */
  news: (visit, post) =>
    (post.subject === visit.subject ? 1 : 0.6) / (1 + (visit.time - post.time) / (3 * HOUR)),
  /** Readers want their own subject, at any age. */
  subject: (visit, post) => (post.subject === visit.subject ? 0.8 : 0.04),
} satisfies Record<string, Habit>

/** The posts and visits of a month, in order. Times are from its start. */
export function schedule(seed: number): (Post | Visit)[] {
  const random = seededRandom(seed)
  const posts = Array.from({ length: DAYS * POSTS_PER_DAY }, (_, index) => writePost(index, random))
  const visits = Array.from({ length: DAYS * READERS }, (_, index): Visit => {
    const reader = index % READERS
    const time = Math.round((Math.floor(index / READERS) + random()) * DAY)
    return { readerId: `reader${reader}`, subject: SUBJECTS[reader % SUBJECTS.length], time }
  })
  return [...posts, ...visits].sort((a, b) => a.time - b.time)
}

function writePost(index: number, random: Random): Post {
  const pick = (count: number): number => Math.floor(random() * count)
  const isByNewAuthor = random() < NEW_AUTHOR_SHARE
  const subject = SUBJECTS[pick(SUBJECTS.length)]
  const fillers = Array.from({ length: 3 }, () => `word${pick(FILLERS)}x`)
  return {
    id: `p${index}`,
    authorId: isByNewAuthor ? `newcomer${index}` : `author${pick(AUTHORS)}`,
    isByNewAuthor,
    subject,
    text: [subject, ...fillers].join(' '),
    quality: random(),
    time: Math.round(random() * DAYS * DAY),
  }
}

/**
 * What a reader looks at on a page, and what they like. The draws depend on the visit and the post alone, so
 * that two runs differ only by what was served.
 */
export function read(visit: Visit, page: readonly Post[], habit: Habit): { seen: Post[]; liked: Post[] } {
  const draw = (key: string): number => murmur3(`${visit.readerId} ${key}`) / 2 ** 32
  const depth = draw(`${visit.time}`)
  const seen = page.filter((_, place) => depth < (1 + place) ** -0.7)
  return { seen, liked: seen.filter((post) => draw(post.id) < post.quality * habit(visit, post)) }
}
