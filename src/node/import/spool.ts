import { parseExactJson } from '../../common/events/json.ts'
import type { FeedEvent } from '../../common/events/schema.ts'
import { murmur3 } from '../../common/hash.ts'
import { Lanes } from './lanes.ts'

const USER_LANES = 256
const CONTENT_LANE = USER_LANES
/** A lane is grouped this much at a time, so that one very busy user cannot fill memory. */
const WINDOW_CHARACTERS = 16 * 1024 * 1024

/**
 * Holds events on disk, and gives them back in the order that is cheapest to store: users and
 * posts first, then the rest user by user, because each request costs a write for each user in it.
 * The events of one user, and those of one post, keep their order.
 */
export class Spool implements Disposable {
  readonly #lanes = new Lanes()
  /** Whatever a user does after their deletion must also be sent after it. */
  readonly #deletedUsers = new Set<string>()
  readonly #authorsOfLatePosts = new Map<string, string>()
  #size = 0

  get size(): number {
    return this.#size
  }

  add(event: FeedEvent): void {
    this.#noteDeletions(event)
    const user = this.#owner(event)
    const lane = user === undefined ? CONTENT_LANE : murmur3(user) % USER_LANES
    // JSON never holds a bare tab.
    this.#lanes.append(lane, `${JSON.stringify(user ?? '')}\t${JSON.stringify(event)}`)
    this.#size++
  }

  *events(): Generator<FeedEvent> {
    for (const line of this.#lanes.lines(CONTENT_LANE)) yield eventOf(line)
    for (let lane = 0; lane < USER_LANES; lane++) {
      for (const line of groupedByUser(this.#lanes.lines(lane))) yield eventOf(line)
    }
  }

  [Symbol.dispose](): void {
    this.#lanes[Symbol.dispose]()
  }

  #noteDeletions(event: FeedEvent): void {
    if (event.type === 'user.delete') this.#deletedUsers.add(event.id)
    if (event.type !== 'post' || !this.#deletedUsers.has(event.author_id)) return
    if (!this.#authorsOfLatePosts.has(event.id)) this.#authorsOfLatePosts.set(event.id, event.author_id)
  }

  /** The user with whose events this one travels, or undefined if it goes first. */
  #owner(event: FeedEvent): string | undefined {
    if ('user_id' in event) return event.user_id
    if (event.type === 'label') return this.#authorsOfLatePosts.get(event.post_id)
    if (event.type === 'post' || event.type === 'post.delete') return this.#authorsOfLatePosts.get(event.id)
    if (event.type === 'learned_weights') return undefined
    return this.#deletedUsers.has(event.id) ? event.id : undefined
  }
}

function eventOf(line: string): FeedEvent {
  return parseExactJson(line.slice(line.indexOf('\t') + 1)) as FeedEvent
}

function* groupedByUser(lines: Iterable<string>): Generator<string> {
  const byUser = (line: string): string => line.slice(0, line.indexOf('\t'))
  for (const window of windows(lines)) {
    for (const group of Map.groupBy(window, byUser).values()) yield* group
  }
}

function* windows(lines: Iterable<string>): Generator<string[]> {
  let window: string[] = []
  let characters = 0
  for (const line of lines) {
    window.push(line)
    characters += line.length
    if (characters < WINDOW_CHARACTERS) continue
    yield window
    window = []
    characters = 0
  }
  yield window
}
