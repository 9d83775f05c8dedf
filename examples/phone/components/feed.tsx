import type { FeedItem, PageOptions } from 'freshet/client'
import { type ComponentChildren, Fragment, type JSX } from 'preact'
import { useEffect } from 'preact/hooks'
import { textAt } from '../format.ts'
import { keyOf, useFeed } from '../hooks/use-feed.ts'
import { useOnScreen } from '../hooks/use-on-screen.ts'
import { linkTo } from '../navigation.ts'
import { AccountRow } from './account.tsx'
import { Failure } from './failure.tsx'
import { FollowButton } from './follow-button.tsx'
import { NewPostsPill } from './new-posts-pill.tsx'
import { PostCard } from './post-card.tsx'

interface Props {
  readonly feed: string
  readonly params?: PageOptions['params']
  readonly limit?: number
  /** What to say if the feed has nothing. */
  readonly empty: string
  readonly renderItem?: (item: FeedItem) => ComponentChildren
}

/** An endless list of a feed's items. Every list in the app is one of these. */
export function Feed({ feed, params, limit, empty, renderItem = renderAnyItem }: Props): JSX.Element {
  const { items, since, status, loadMore, loadNew } = useFeed(feed, { params, limit })
  const hasPosts = items.every(({ kind }) => kind === 'post')
  return (
    <div class="feed">
      {since && hasPosts && (
        <NewPostsPill key={since} feed={feed} params={params} since={since} onPress={loadNew} />
      )}
      {items.map((item) => (
        <Fragment key={keyOf(item)}>{renderItem(item)}</Fragment>
      ))}
      {status === 'idle' && (
        <MoreWhenNear key={items.length} isFirst={items.length === 0} onNear={loadMore} />
      )}
      {status instanceof Error && <Failure error={status} onRetry={loadMore} />}
      {(status === 'idle' || status === 'loading') && <p class="notice">Loading…</p>}
      {status === 'ended' && items.length === 0 && <p class="notice">{empty}</p>}
    </div>
  )
}

/** Asks for the first page at once, and for each later one when the end of the list comes near. */
function MoreWhenNear({ isFirst, onNear }: { isFirst: boolean; onNear(): void }): JSX.Element {
  const [ref, isOnScreen] = useOnScreen<HTMLDivElement>()
  const isNear = isFirst || isOnScreen
  useEffect(() => {
    if (isNear) onNear()
  }, [isNear])
  return <div ref={ref} class="near-end" />
}

/** A template may mix accounts and items of its own into any feed, so every kind is drawn or skipped. */
function renderAnyItem(item: FeedItem): ComponentChildren {
  if (item.kind === 'post') return <PostCard item={item} />
  if (item.kind === 'user') {
    return (
      <AccountRow account={item}>
        <FollowButton account={item} />
      </AccountRow>
    )
  }
  const topic = textAt(item.data, 'topic')
  if (topic === undefined) return null
  return (
    <a class="chip" href={linkTo('tag', topic)}>
      #{topic}
    </a>
  )
}
