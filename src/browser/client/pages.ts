import type { FeedPage } from '../../common/api/page.ts'
import type { Call } from './transport.ts'

export interface FeedOptions {
  /** The parameters that the feed declares, such as `author_id`. Some feeds take a list of values. */
  readonly params?: Readonly<Record<string, string | readonly string[]>> | undefined
}

export interface PageOptions extends FeedOptions {
  /** How many items a page has, from 1 to 100. The default is 20. */
  readonly limit?: number | undefined
  readonly cursor?: string | undefined
  /** The `since` of an earlier first page of a chronological feed, to read only what has arrived after it. */
  readonly since?: string | undefined
  /**
   * Further posts to leave out of this page. A signed-out reader needs this, since they cannot report what
   * they saw.
   */
  readonly seenIds?: readonly string[] | undefined
}

/** A scroll through a feed. After a failure, `next` tries the same page again. */
export interface Pages extends AsyncIterableIterator<FeedPage, undefined> {
  /** The first page's `since`, once it has been read. It is set even if that page was empty, and skipped. */
  readonly since?: string | undefined
}

type Query = Readonly<Record<string, string | number | readonly string[] | undefined>>

/**
 * Some JavaScript engines lack `Symbol.asyncIterator`. There, Babel's `for await` looks for the string
 * instead.
 */
const ITERATE: typeof Symbol.asyncIterator = Symbol.asyncIterator ?? '@@asyncIterator'

export function pageCall(feed: string, options: PageOptions): Call {
  const { limit, cursor, params, seenIds = [] } = options
  const path = `/v1/feeds/${encodeURIComponent(feed)}`
  // Only a first page needs `since`, because its cursor carries it on.
  const since = cursor ? undefined : options.since
  const paging = { limit, cursor, ...(since !== undefined && { since }) }
  if (seenIds.length > 0) {
    return { path, body: JSON.stringify({ ...paging, params, seen_ids: seenIds }), expects: 'items' }
  }
  return { path: withQuery(path, { ...params, ...paging }), expects: 'items' }
}

export function countCall(feed: string, since: string, { params }: FeedOptions): Call {
  const path = `/v1/feeds/${encodeURIComponent(feed)}/count`
  return { path: withQuery(path, { ...params, since }), expects: 'count' }
}

/** Builds the query by hand, because React Native's URLSearchParams is incomplete. A list repeats its name. */
function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values = []]) =>
    [values].flat().map((value) => `${encodeURIComponent(name)}=${encodeURIComponent(value)}`),
  )
  return pairs.length > 0 ? `${path}?${pairs.join('&')}` : path
}

/** Iterates over pages. This is not a generator, because a generator would end at its first failure. */
export function iteratePages(read: (cursor?: string) => Promise<FeedPage>, from?: string): Pages {
  let cursor: string | null | undefined = from
  let since: string | undefined
  let previousCall: Promise<unknown> = Promise.resolve()

  async function advance(): Promise<IteratorResult<FeedPage, undefined>> {
    while (cursor !== null) {
      const page = await read(cursor)
      cursor = page.cursor
      since ??= page.since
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
    get since() {
      return since
    },
    [ITERATE]: () => pages,
  }
  return pages
}
