import type { Post } from '../../../engine/core/post.ts'

const MAX_POSTS = 5000
const NO_LINKS: readonly string[] = []

/**
 * Remembers which posts each recently read post reposts, quotes or replies to. A later page can then fetch a
 * post and its linked posts in one round of calls. A stale or missing hint only costs one more round.
 */
export class LinkHints {
  /** The hints are kept in two generations. When the newer one is full, the older one is dropped whole. */
  #newer = new Map<string, readonly string[]>()
  #older = new Map<string, readonly string[]>()

  remember({ id, repostOf, quoteOf, replyTo, furtherLinks = [] }: Post): void {
    if ((repostOf ?? quoteOf ?? replyTo) === undefined) return
    if (this.#newer.size === MAX_POSTS) {
      this.#older = this.#newer
      this.#newer = new Map()
    }
    const links = [repostOf, quoteOf, replyTo, ...furtherLinks].filter((link) => link !== undefined)
    this.#newer.set(id, links)
  }

  linksOf(ids: readonly string[]): string[] {
    return ids.flatMap((id) => this.#newer.get(id) ?? this.#older.get(id) ?? NO_LINKS)
  }
}
