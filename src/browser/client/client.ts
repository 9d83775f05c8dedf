import type { FeedPage, NewCount, PostItem } from '../../common/api/page.ts'
import type { UserProfile } from '../../common/api/user.ts'
import { Outbox, type OutboxOptions } from './outbox.ts'
import { countCall, type FeedOptions, iteratePages, type PageOptions, type Pages, pageCall } from './pages.ts'
import type { ActionDetails, Report } from './reports.ts'
import { type Call, Transport, type TransportOptions } from './transport.ts'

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
  /** Counts, up to 100, what has arrived in a chronological feed after the first page that gave this `since`. */
  countSince(feed: string, since: string, options?: FeedOptions): Promise<number>
  /** Reads one post. It throws with the status 404 if the post is gone, or hidden from the viewer. */
  post(id: string): Promise<PostItem>
  /** Reads the header of a profile. It throws a 404 if the account is unknown, deleted or blocks the viewer. */
  user(id: string): Promise<UserProfile>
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

  async function read<T>(call: Call): Promise<T> {
    // Send queued reports first, so that the answer reflects what the viewer has just liked, blocked or seen.
    await outbox?.flush()
    return transport.sendWithRetries(call)
  }

  async function page(feed: string, pageOptions: PageOptions = {}): Promise<FeedPage> {
    return read(pageCall(feed, pageOptions))
  }

  async function countSince(feed: string, since: string, feedOptions: FeedOptions = {}): Promise<number> {
    const { count } = await read<NewCount>(countCall(feed, since, feedOptions))
    return count
  }

  function report(event: Report): void {
    if (!outbox) throw new Error('Reports need the `viewer` option of createClient')
    outbox.add(event)
  }

  return {
    page,
    pages: (feed, given = {}) => iteratePages((cursor) => page(feed, { ...given, cursor }), given.cursor),
    countSince,
    post: (id) => read({ path: `/v1/posts/${encodeURIComponent(id)}`, expects: 'id' }),
    user: (id) => read({ path: `/v1/users/${encodeURIComponent(id)}`, expects: 'id' }),
    seen: (ids) => report({ type: 'seen', post_ids: typeof ids === 'string' ? [ids] : ids }),
    act: (postId, action, details) => report({ type: 'action', post_id: postId, action, ...details }),
    report,
    flush: async () => (await outbox?.flush()) ?? true,
    pending: () => outbox?.size ?? 0,
    close: async () => outbox?.close(),
  }
}
