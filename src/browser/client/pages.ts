import type { FeedPage } from '../../common/api/page.ts'
import type { Call } from './transport.ts'

export interface PageOptions {
  /** How many items a page has, from 1 to 100. The default is 20. */
  readonly limit?: number | undefined
  readonly cursor?: string | undefined
  /** The parameters that the feed declares, such as `author_id`. */
  readonly params?: Readonly<Record<string, string>> | undefined
  /**
   * Further posts to leave out of this page. A signed-out reader needs this, since they cannot report what
   * they saw.
   */
  readonly seenIds?: readonly string[] | undefined
}

/** A scroll through a feed. After a failure, `next` tries the same page again. */
export type Pages = AsyncIterableIterator<FeedPage, undefined>

/**
 * Some JavaScript engines lack `Symbol.asyncIterator`. There, Babel's `for await` looks for the string
 * instead.
 */
const ITERATE: typeof Symbol.asyncIterator = Symbol.asyncIterator ?? '@@asyncIterator'

export function pageCall(feed: string, { limit, cursor, params, seenIds = [] }: PageOptions): Call {
  const path = `/v1/feeds/${encodeURIComponent(feed)}`
  if (seenIds.length > 0) {
    return { path, body: JSON.stringify({ limit, cursor, params, seen_ids: seenIds }), expects: 'items' }
  }
  // Build the query by hand, because React Native's URLSearchParams is incomplete.
  const query = Object.entries({ ...params, limit, cursor }).flatMap(([name, value]) =>
    value === undefined ? [] : [`${encodeURIComponent(name)}=${encodeURIComponent(value)}`],
  )
  return { path: query.length > 0 ? `${path}?${query.join('&')}` : path, expects: 'items' }
}

/** Iterates over pages. This is not a generator, because a generator would end at its first failure. */
export function iteratePages(read: (cursor?: string) => Promise<FeedPage>, from?: string): Pages {
  let cursor: string | null | undefined = from
  let previousCall: Promise<unknown> = Promise.resolve()

  async function advance(): Promise<IteratorResult<FeedPage, undefined>> {
    while (cursor !== null) {
      const page = await read(cursor)
      cursor = page.cursor
      // Skip empty pages, because a list view asks for more only after it has grown.
      if (page.items.length > 0) return { done: false, value: page }
    }
    return { done: true, value: undefined }
  }

  const pages: Pages = {
    next() {
      // Run calls one after another. List views often ask twice at once, and must not get the same page
      // twice.
      const result = previousCall.then(advance)
      previousCall = result.catch(() => undefined)
      return result
    },
    [ITERATE]: () => pages,
  }
  return pages
}
