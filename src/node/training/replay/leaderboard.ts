import type { LoggedPost } from '../dataset.ts'

/** Keeps posts sorted by score while their scores change one at a time. */
export class Leaderboard {
  /** Sorted with the best last. Most changes are near the top, and the end of an array is cheap to change. */
  readonly #posts: LoggedPost[] = []
  readonly #scores: number[] = []
  readonly #scoreByPost = new Map<LoggedPost, number>()

  scoreOf(post: LoggedPost): number | undefined {
    return this.#scoreByPost.get(post)
  }

  /** Sets a post's score. A score of undefined removes the post. */
  set(post: LoggedPost, score: number | undefined): void {
    if (this.#scoreByPost.delete(post)) {
      const index = this.#posts.lastIndexOf(post)
      this.#posts.splice(index, 1)
      this.#scores.splice(index, 1)
    }
    if (score === undefined) return
    const index = this.#scores.findLastIndex((other) => other <= score) + 1
    this.#posts.splice(index, 0, post)
    this.#scores.splice(index, 0, score)
    this.#scoreByPost.set(post, score)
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
