import type { JSX } from 'preact'
import { Feed } from '../components/feed.tsx'
import { linkTo } from '../navigation.ts'

export function Explore(): JSX.Element {
  return (
    <>
      <header class="top-bar">
        <h1>Explore</h1>
        <a class="button" href={linkTo('interests')}>
          Pick interests
        </a>
      </header>
      <div class="scroller">
        <h2>Topics</h2>
        <div class="chips">
          <Feed feed="topics" empty="Nothing is trending." />
        </div>
        <h2>Who to follow</h2>
        <Feed feed="who-to-follow" empty="No suggestions yet." />
      </div>
    </>
  )
}
