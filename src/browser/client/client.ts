import type { FeedPage } from '../../common/api/page.ts'
import { Outbox, type OutboxOptions } from './outbox.ts'
import { iteratePages, type PageOptions, type Pages, pageCall } from './pages.ts'
import type { ActionDetails, Report } from './reports.ts'
import { Transport, type TransportOptions } from './transport.ts'

export interface ClientOptions extends TransportOptions, OutboxOptions {
  /**
   * The viewer's id, which is the `sub` of their token. It is given separately so that reports can be queued
   * offline.
   */
  readonly viewer?: string | undefined
}

export interface Client {
  /** Reads one page of a feed. */
  page(feed: string, options?: PageOptions): Promise<FeedPage>
  /** Iterates over the pages of a feed. Make a new iterator to refresh. */
  pages(feed: string, options?: PageOptions): Pages
  /** Queues a report that the viewer has seen these posts. */
  seen(postIds: string | readonly string[]): void
  /** Queues a report of an action on a post, such as `like`. */
  act(postId: string, action: string, details?: ActionDetails): void
  /** Queues any event that a viewer may send, such as a follow or a block. */
  report(report: Report): void
  /** Sends what is queued now. False means that some of it is left, to be tried again. */
  flush(): Promise<boolean>
  /** How many reports are queued. */
  pending(): number
  /** Stops sending in the background. What is unsent stays in storage, for this viewer's next client. */
  close(): Promise<void>
}

/**
 * A client for one viewer, or for a signed-out reader.
 *
 * @example
 * const freshet = createClient({ url, viewer: user.id, token: getFeedToken, storage: AsyncStorage })
 * for await (const { items } of freshet.pages('for-you')) show(items)
 * freshet.act(post.id, 'like')
 */
export function createClient(options: ClientOptions): Client {
  const { url, viewer } = options
  const transport = new Transport(options)
  const outbox =
    viewer === undefined ? undefined : new Outbox(transport, viewer, `freshet:1:${url}:${viewer}`, options)

  async function page(feed: string, pageOptions: PageOptions = {}): Promise<FeedPage> {
    // Send queued reports first, so that the page leaves out what the viewer has just blocked or seen.
    await outbox?.flush()
    return transport.sendWithRetries(pageCall(feed, pageOptions))
  }

  function report(event: Report): void {
    if (!outbox) throw new Error('Reports need the `viewer` option of createClient')
    outbox.add(event)
  }

  return {
    page,
    pages: (feed, given = {}) => iteratePages((cursor) => page(feed, { ...given, cursor }), given.cursor),
    seen: (ids) => report({ type: 'seen', post_ids: typeof ids === 'string' ? [ids] : ids }),
    act: (postId, action, details) => report({ type: 'action', post_id: postId, action, ...details }),
    report,
    flush: async () => (await outbox?.flush()) ?? true,
    pending: () => outbox?.size ?? 0,
    close: async () => outbox?.close(),
  }
}
