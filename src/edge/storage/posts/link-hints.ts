import type { Post } from '../../../engine/core/post.ts'

const MAX_POSTS = 5000
const NO_LINKS: readonly string[] = []

/**
 * What the posts that this isolate last met repost, quote or answer. With that, a later page of a session
 * fetches a post and its links in one round of calls. A hint that is stale or missing costs only a round.
 */
export class LinkHints {
  /** Two generations, so that forgetting the older is one assignment. */
  #newer = new Map<string, readonly string[]>()
  #older = new Map<string, readonly string[]>()

  note({ id, repostOf, quoteOf, replyTo }: Post): void {
    if ((repostOf ?? quoteOf ?? replyTo) === undefined) return
    if (this.#newer.size === MAX_POSTS) [this.#older, this.#newer] = [this.#newer, new Map()]
    const links = [repostOf, quoteOf, replyTo].filter((link) => link !== undefined)
    this.#newer.set(id, links)
  }

  linksOf(ids: readonly string[]): string[] {
    return ids.flatMap((id) => this.#newer.get(id) ?? this.#older.get(id) ?? NO_LINKS)
  }
}
