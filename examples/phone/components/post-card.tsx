import type { Author, PostItem } from 'freshet/client'
import type { ComponentChildren, JSX } from 'preact'
import { useEffect } from 'preact/hooks'
import { nameOf, timeAgo } from '../format.ts'
import { useOnScreen } from '../hooks/use-on-screen.ts'
import { useToggle } from '../hooks/use-toggle.ts'
import { linkTo } from '../navigation.ts'
import { freshet } from '../session.ts'
import { AccountLink, Avatar } from './account.tsx'
import { Icon } from './icon.tsx'
import { type LinkedPost, PostBody } from './post-body.tsx'

type ShownPost = NonNullable<PostItem['reposted']>

/** How long a post must stay on screen to count as seen. One that is flicked past does not. */
const SEEN_AFTER_MS = 500

/** Draws a post from its feed item alone, with no further call. */
export function PostCard({ item, hidesParent }: { item: PostItem; hidesParent?: boolean }): JSX.Element {
  // A repost has no content of its own, so its card shows the original, and likes go to the original.
  const post = item.reposted ?? item
  const reposters = item.reposted_by ?? (item.reposted ? [item.author] : [])

  const [ref, isOnScreen] = useOnScreen<HTMLElement>()
  useEffect(() => {
    if (!isOnScreen) return
    const timer = setTimeout(() => freshet.seen(item.id), SEEN_AFTER_MS)
    return () => clearTimeout(timer)
  }, [isOnScreen, item.id])

  return (
    <article ref={ref} class="post" data-id={item.id} data-source={item.source}>
      {reposters.length > 0 && <RepostedBy accounts={reposters} />}
      {post.parent && !hidesParent && <PostRow post={post.parent} kind="parent" />}
      <PostRow post={post} kind="main">
        {post.quoted && <PostRow post={post.quoted} kind="quote" />}
        <Actions post={post} />
      </PostRow>
    </article>
  )
}

function RepostedBy({ accounts }: { accounts: readonly Author[] }): JSX.Element {
  const names = new Intl.ListFormat('en').format(accounts.map(nameOf))
  return (
    <p class="reposted-by quiet">
      <Icon name="repost" /> <span>Reposted by {names}</span>
    </p>
  )
}

interface RowProps {
  readonly post: LinkedPost
  readonly kind: 'main' | 'parent' | 'quote'
  readonly children?: ComponentChildren
}

function PostRow({ post, kind, children }: RowProps): JSX.Element {
  const { id, author, created_at } = post
  if (!author || !created_at)
    return <p class={`placeholder unavailable-${kind}`}>This post is unavailable.</p>
  return (
    <div class={`post-row ${kind}`}>
      <Avatar account={author} />
      <div class="content">
        <header>
          <AccountLink account={author} />
          <a class="thread-link quiet" href={linkTo('post', id)} title="Open the thread">
            <time dateTime={created_at}>{timeAgo(created_at)}</time>
          </a>
        </header>
        <PostBody post={post} />
        {children}
      </div>
    </div>
  )
}

function Actions({ post }: { post: ShownPost }): JSX.Element {
  const { like = 0, reply = 0, repost = 0 } = post.counts
  const wasLiked = post.viewer?.actions.includes('like') ?? false
  const [isLiked, setLiked] = useToggle(`like:${post.id}`, wasLiked)

  function toggleLike(): void {
    freshet.act(post.id, 'like', { undo: isLiked })
    setLiked(!isLiked)
  }

  return (
    <footer class="actions quiet">
      <span>
        <Icon name="reply" label="Replies" /> {reply}
      </span>
      <span>
        <Icon name="repost" label="Reposts" /> {repost}
      </span>
      <button type="button" aria-pressed={isLiked} onClick={toggleLike}>
        <Icon name="heart" label="Like" /> {like - Number(wasLiked) + Number(isLiked)}
      </button>
    </footer>
  )
}
