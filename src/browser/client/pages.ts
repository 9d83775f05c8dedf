import type { FeedPage } from '../../common/api/page.ts'
import type { Call } from './transport.ts'

export interface PageOptions {
  /** 1 to 100, and 20 by default. */
  readonly limit?: number | undefined
  readonly cursor?: string | undefined
  /** The parameters that the feed declares, such as `author_id`. */
  readonly params?: Readonly<Record<string, string>> | undefined
  /** Posts to leave out beyond those that are reported as seen, as for a signed-out reader. */
  readonly seenIds?: readonly string[] | undefined
}

/** A scroll through a feed. After a failure, `next` tries the same page again. */
export type Pages = AsyncIterableIterator<FeedPage, undefined>

/** Where the engine has no such symbol, Babel's `for await` looks for this key. */
const ITERATE: typeof Symbol.asyncIterator = Symbol.asyncIterator ?? '@@asyncIterator'

export function pageCall(feed: string, { limit, cursor, params, seenIds = [] }: PageOptions): Call {
  const path = `/v1/feeds/${encodeURIComponent(feed)}`
  if (seenIds.length > 0) {
    return { path, body: JSON.stringify({ limit, cursor, params, seen_ids: seenIds }), expects: 'items' }
  }
  // React Native's URLSearchParams is incomplete.
  const query = Object.entries({ ...params, limit, cursor }).flatMap(([name, value]) =>
    value === undefined ? [] : [`${encodeURIComponent(name)}=${encodeURIComponent(value)}`],
  )
  return { path: query.length > 0 ? `${path}?${query.join('&')}` : path, expects: 'items' }
}

/** Not a generator, which its first failure would end. */
export function iteratePages(read: (cursor?: string) => Promise<FeedPage>, from?: string): Pages {
  let cursor: string | null | undefined = from
  let turn: Promise<unknown> = Promise.resolve()

  async function advance(): Promise<IteratorResult<FeedPage, undefined>> {
    while (cursor !== null) {
      const page = await read(cursor)
      cursor = page.cursor
      // A list that does not grow never asks for more, so an empty page is read past.
      if (page.items.length > 0) return { done: false, value: page }
    }
    return { done: true, value: undefined }
  }

  const pages: Pages = {
    next() {
      // Lists often ask twice at once. In turn, they get two pages and not the same one twice.
      const result = turn.then(advance)
      turn = result.catch(() => undefined)
      return result
    },
    [ITERATE]: () => pages,
  }
  return pages
}
