import type { JSX } from 'preact'
import { FeedTabs } from '../components/feed-tabs.tsx'

export function Home(): JSX.Element {
  return <FeedTabs tabs={{ 'for-you': 'For You', following: 'Following' }} />
}
