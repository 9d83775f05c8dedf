import type { EventOf, FeedEvent } from '../../common/events/schema.ts'
import type { Person } from './people.ts'
import type { Sampler } from './sampler.ts'
import type { Subject } from './text.ts'

export const MINUTE = 60_000
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export type PostContent = Omit<EventOf<'post'>, 'type' | 'at' | 'id' | 'author_id' | 'created_at'>

export interface Post {
  readonly id: string
  readonly author: Person
  readonly subject: Subject
  readonly time: number
  /** How well it is written, about 1 on average. */
  readonly quality: number
  readonly content: PostContent
}

type Relation = 'follow' | 'block' | 'mute' | 'subscribe'
type ActionDetail = Pick<EventOf<'action'>, 'value' | 'surface'>

/**
 * The state of the simulation, and the log of its events. Its times are negative offsets from now.
 * They become timestamps only when an event is logged, so the real time cannot change what happens.
 */
export class Simulation {
  readonly random: Sampler
  readonly posts: Post[] = []
  readonly #now: number
  readonly #log: { time: number; event: FeedEvent }[] = []

  constructor(random: Sampler, now: number) {
    this.random = random
    this.#now = now
  }

  /** Returns the events in the order in which they happened. */
  events(): FeedEvent[] {
    return this.#log.toSorted((a, b) => a.time - b.time).map(({ event }) => event)
  }

  join(person: Person, time: number): void {
    const { id, name, age, tastes } = person
    const birth = Math.floor(this.#now / DAY - (age + 0.5) * 365.25) * DAY
    const data = { simulated: true, bio: `Simulated. Likes ${tastes.map((taste) => taste.name).join(', ')}.` }
    this.record(time, { type: 'user', id, handle: id, name, birth_date: birth, data })
  }

  publish(author: Person, subject: Subject, time: number, content: PostContent): Post {
    const id = `p${this.posts.length + 1}`
    const post = { id, author, subject, time, content, quality: this.random.between(0.4, 1.6) }
    this.posts.push(post)
    const event = { type: 'post', id, author_id: author.id, created_at: this.#timestamp(time) } as const
    this.#log.push({ time, event: { ...event, ...content } })
    return post
  }

  /** Deletes a post. The event has no `at`, so that the post stays deleted when the community is sent again. */
  remove(post: Post, time: number): void {
    this.#log.push({ time, event: { type: 'post.delete', id: post.id } })
  }

  label(post: Post, visibility: EventOf<'label'>['visibility']): void {
    this.record(post.time + MINUTE, { type: 'label', post_id: post.id, visibility })
  }

  relate(person: Person, type: Relation, target: Person, time: number): void {
    if (type === 'follow') person.follows.add(target)
    if (type === 'subscribe') person.subscriptions.add(target)
    if (type === 'block' || type === 'mute') person.avoids.add(target)
    if (type === 'block') target.avoids.add(person)
    this.record(time, { type, user_id: person.id, target_id: target.id })
  }

  act(person: Person, action: string, post: Post, time: number, detail: ActionDetail = {}): void {
    this.record(time, { type: 'action', user_id: person.id, post_id: post.id, action, ...detail })
  }

  record(time: number, event: FeedEvent): void {
    this.#log.push({ time, event: { ...event, at: this.#timestamp(time) } })
  }

  #timestamp(time: number): number {
    return this.#now + Math.min(Math.round(time), 0)
  }
}
