import type { JSX } from 'preact'
import { FeedTabs } from '../components/feed-tabs.tsx'
import { TopBar } from '../components/top-bar.tsx'

export function Tag({ tag }: { tag: string }): JSX.Element {
  return (
    <>
      <TopBar title={`#${tag}`} />
      <FeedTabs tabs={{ tag: 'Latest', trending: 'Trending', 'for-you': 'For You' }} params={{ tag }} />
    </>
  )
}
