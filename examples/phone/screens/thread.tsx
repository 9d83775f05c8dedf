import type { PostItem } from 'freshet/client'
import type { JSX } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import { Feed } from '../components/feed.tsx'
import { PostCard } from '../components/post-card.tsx'
import { TopBar } from '../components/top-bar.tsx'

/** A post can have 26 ancestors, and must be on the first page so that the screen can open at it. */
const PAGE_SIZE = 40

/** Each item's `source` is `ancestor`, `post` or `reply`, and the style sheet draws the three differently. */
export function Thread({ postId }: { postId: string }): JSX.Element {
  return (
    <>
      <TopBar title="Thread" />
      <div class="scroller thread">
        <Feed
          feed="thread"
          params={{ post_id: postId }}
          limit={PAGE_SIZE}
          empty="This post is unavailable."
          renderItem={(item) => item.kind === 'post' && <ThreadPost item={item} />}
        />
      </div>
    </>
  )
}

function ThreadPost({ item }: { item: PostItem }): JSX.Element {
  const ref = useRef<HTMLDivElement>(null)
  useEffect(() => {
    // Deep in a thread, the ancestors would push the post that was opened off the screen.
    if (item.source === 'post') ref.current?.scrollIntoView({ block: 'nearest' })
  }, [item.source])
  // A parent is already in the list, unless it is unavailable.
  return (
    <div ref={ref}>
      <PostCard item={item} hidesParent={!item.parent?.unavailable} />
    </div>
  )
}
