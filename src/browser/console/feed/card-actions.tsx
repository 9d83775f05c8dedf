import type { JSX } from 'preact'
import type { FeedItem } from '../../../common/api/page.ts'
import { count } from '../format.ts'
import { Icon } from '../icons.tsx'
import type { Marking } from './use-marks.ts'

const RELATIONS = [
  { mark: 'follow', off: 'Follow', on: 'Following' },
  { mark: 'mute', off: 'Mute', on: 'Muted' },
  { mark: 'block', off: 'Block', on: 'Blocked' },
] as const

interface Props {
  readonly item: FeedItem
  readonly marking: Marking
  onWhy(): void
}

export function CardActions({ item, marking, onWhy }: Props): JSX.Element | null {
  if (item.kind === 'item') return null
  const post = item.kind === 'post' ? (item.reposted ?? item) : undefined
  const userId = post?.author_id ?? item.id
  const { marks, toggle, viewer } = marking
  return (
    <footer>
      {post && (
        <button
          type="button"
          class="like"
          aria-label="Like"
          aria-pressed={marks.like.includes(post.id)}
          onClick={() => toggle('like', post.id)}
        >
          <Icon name="heart" /> {count(post.counts.like ?? 0)}
        </button>
      )}
      {userId !== viewer &&
        RELATIONS.map(({ mark, on, off }) => {
          const isOn = marks[mark].includes(userId)
          return (
            <button key={mark} type="button" aria-pressed={isOn} onClick={() => toggle(mark, userId)}>
              {isOn ? on : off}
            </button>
          )
        })}
      {post && (
        <button type="button" class="why" onClick={onWhy}>
          Why this post?
        </button>
      )}
    </footer>
  )
}
