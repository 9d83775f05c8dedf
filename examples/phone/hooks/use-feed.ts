import type { FeedItem, PageOptions, Pages } from 'freshet/client'
import { useState } from 'preact/hooks'
import { freshet } from '../session.ts'

interface Scroll {
  readonly pages: Pages
  readonly items: readonly FeedItem[]
  /** Set on a chronological feed. It asks for what has arrived after the newest read. */
  readonly since?: string | undefined
  readonly status: 'idle' | 'loading' | 'ended' | Error
}

export interface FeedState extends Omit<Scroll, 'pages'> {
  loadMore(): Promise<void>
  /** Puts what has arrived since the newest read on top. */
  loadNew(): Promise<void>
}

/** One scroll through a feed. To read another feed, give the component another `key`. */
export function useFeed(feed: string, options: PageOptions): FeedState {
  const start = (): Scroll => ({ pages: freshet.pages(feed, options), items: [], status: 'idle' })
  const [scroll, setScroll] = useState(start)
  const { pages, since } = scroll

  /** Ignores an answer that arrives after the scroll has started over. */
  function update(change: (current: Scroll) => Partial<Scroll>): void {
    setScroll((current) => (current.pages === pages ? { ...current, ...change(current) } : current))
  }

  async function loadMore(): Promise<void> {
    update(() => ({ status: 'loading' }))
    try {
      const { value: page } = await pages.next()
      update((current) => ({
        items: unique([...current.items, ...(page?.items ?? [])]),
        since: current.since ?? pages.since,
        status: page?.cursor ? 'idle' : 'ended',
      }))
    } catch (error) {
      update(() => ({ status: error as Error }))
    }
  }

  async function loadNew(): Promise<void> {
    const page = await freshet.page(feed, { ...options, since })
    // More than a page of new posts would leave a gap above the old ones, so start over instead.
    if (page.cursor !== null) setScroll(start)
    else update((current) => ({ items: unique([...page.items, ...current.items]), since: page.since }))
  }

  return { ...scroll, loadMore, loadNew }
}

export function keyOf({ kind, id }: FeedItem): string {
  return `${kind}:${id}`
}

/** A post that arrived late is new, and may also be on a later page of the older scroll. */
function unique(items: readonly FeedItem[]): FeedItem[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()]
}
