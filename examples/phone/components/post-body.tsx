import type { PostItem } from 'freshet/client'
import type { ComponentChildren, JSX } from 'preact'
import { useState } from 'preact/hooks'
import { textAt } from '../format.ts'
import { linkTo } from '../navigation.ts'

/** A quoted post or a parent, which has only its id if it is unavailable. A whole post fits this type too. */
export type LinkedPost = NonNullable<PostItem['quoted']>

/** A hashtag has a letter, and does not follow a word or a URL's slash. The group is the tag. */
const HASHTAG = /(?<![\p{L}\p{N}/&])#([\p{L}\p{M}\p{N}_]*\p{L}[\p{L}\p{M}\p{N}_]*)/u

/** The text and media of a post, covered if a label or its author asks for that. */
export function PostBody({ post }: { post: LinkedPost }): JSX.Element {
  const [isUncovered, setUncovered] = useState(false)
  if ((post.visibility === 'interstitial' || post.sensitive) && !isUncovered) {
    return (
      <button type="button" class="placeholder" onClick={() => setUncovered(true)}>
        This post may be sensitive. <strong>Show it</strong>
      </button>
    )
  }
  const media = describeMedia(post)
  return (
    <>
      {post.text && (
        <p class="text" dir="auto">
          {withTagLinks(post.text)}
        </p>
      )}
      {media && <p class="placeholder media">{media}</p>}
    </>
  )
}

/** Splits the text into strings and links. Nothing is parsed as HTML, so users' text stays text. */
function withTagLinks(text: string): ComponentChildren {
  return text.split(HASHTAG).map((part, index) => {
    const isTag = index % 2 === 1
    return isTag ? <a href={linkTo('tag', part)}>#{part}</a> : part
  })
}

/** Freshet stores no media. A real app would keep URLs in `data`, where the simulated posts have a description. */
function describeMedia({ video_ms, alt_text, data }: LinkedPost): string | undefined {
  if (video_ms) return `Video, ${Math.round(video_ms / 1000)} s`
  return alt_text ?? textAt(data, 'media', 0, 'alt')
}
