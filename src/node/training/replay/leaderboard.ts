import type { LoggedPost } from '../dataset.ts'

/** Posts in the order of a score that changes one post at a time. */
export class Leaderboard {
  /** Best last, where most changes happen. */
  readonly #posts: LoggedPost[] = []
  readonly #scores: number[] = []
  readonly #listed = new Map<LoggedPost, number>()

  scoreOf(post: LoggedPost): number | undefined {
    return this.#listed.get(post)
  }

  /** `undefined` takes the post off the board. */
  set(post: LoggedPost, score: number | undefined): void {
    if (this.#listed.delete(post)) {
      const place = this.#posts.lastIndexOf(post)
      this.#posts.splice(place, 1)
      this.#scores.splice(place, 1)
    }
    if (score === undefined) return
    const place = this.#scores.findLastIndex((other) => other <= score) + 1
    this.#posts.splice(place, 0, post)
    this.#scores.splice(place, 0, score)
    this.#listed.set(post, score)
  }

  best(count: number, accept: (post: LoggedPost) => boolean): LoggedPost[] {
    return lastAccepted(this.#posts, count, accept)
  }
}

/** Up to `count` accepted items, from the end backwards. */
export function lastAccepted<T>(items: readonly T[], count: number, accept: (item: T) => boolean): T[] {
  const found: T[] = []
  for (let index = items.length - 1; index >= 0 && found.length < count; index--) {
    const item = items[index] as T
    if (accept(item)) found.push(item)
  }
  return found
}
