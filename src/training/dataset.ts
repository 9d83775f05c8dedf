import type { EventOf, FeedEvent } from '../events/schema.ts'
import { type Engagement, groupByPost } from '../model/features.ts'
import type { HistoryEntry, PostContent } from '../model/types.ts'

/** What each user engaged with, oldest first. */
export type Histories = ReadonlyMap<string, readonly Engagement[]>

type Timed<Event> = Event & { readonly at: number }
type Action = Timed<EventOf<'action'>>

/** Guards against reposts that form a circle. */
const MOST_REPOST_HOPS = 8

/**
 * Replays events into histories, as the stores would: of two that conflict the later wins, whatever
 * their order. Events from `until` on are left out.
 */
export async function readHistories(
  events: AsyncIterable<FeedEvent> | Iterable<FeedEvent>,
  until = Infinity,
): Promise<Histories> {
  const log = new EventLog()
  let clock = 0
  for await (const event of events) {
    const time = event.at ?? (event.type === 'post' ? event.created_at : undefined)
    if (time !== undefined && time >= until) continue
    // An event without a time counts as arriving after those before it.
    clock = Math.max(clock, time ?? 0)
    log.add({ ...event, at: time ?? clock })
  }
  return log.histories()
}

class EventLog {
  readonly #posts = new Map<string, Timed<EventOf<'post'>>>()
  readonly #actions = new Map<string, Action>()
  readonly #deletedPosts = new Set<string>()
  readonly #deletedUsers = new Set<string>()
  readonly #contents = new Map<string, PostContent>()

  add(event: Timed<FeedEvent>): void {
    if (event.type === 'post') keepLater(this.#posts, event.id, event)
    if (event.type === 'post.delete') this.#deletedPosts.add(event.id)
    if (event.type === 'user.delete') this.#deletedUsers.add(event.id)
    if (event.type === 'action') {
      keepLater(this.#actions, [event.user_id, event.post_id, event.action].join('\0'), event)
    }
  }

  histories(): Histories {
    const standing = [...this.#actions.values()].filter(
      (action) => !action.undo && !this.#deletedUsers.has(action.user_id),
    )
    standing.sort((a, b) => a.at - b.at)
    const histories = new Map<string, Engagement[]>()
    for (const [userId, actions] of Map.groupBy(standing, (action) => action.user_id)) {
      const engagements = groupByPost(actions.flatMap((action) => this.#entry(action) ?? []))
      if (engagements.length > 0) histories.set(userId, engagements)
    }
    return histories
  }

  #entry({ post_id, action, surface, at }: Action): HistoryEntry | undefined {
    const post = this.#original(post_id, MOST_REPOST_HOPS)
    return post && { post, action, surface, at }
  }

  #original(id: string, hops: number): PostContent | undefined {
    const post = this.#posts.get(id)
    if (!post || this.#deletedPosts.has(id) || this.#deletedUsers.has(post.author_id)) return undefined
    if (post.repost_of !== undefined) return hops > 0 ? this.#original(post.repost_of, hops - 1) : undefined
    const content = this.#contents.get(id) ?? { id, authorId: post.author_id, text: post.text ?? '' }
    this.#contents.set(id, content)
    return content
  }
}

function keepLater<Event extends { at: number }>(
  latest: Map<string, Event>,
  key: string,
  event: Event,
): void {
  if (event.at >= (latest.get(key)?.at ?? -Infinity)) latest.set(key, event)
}
