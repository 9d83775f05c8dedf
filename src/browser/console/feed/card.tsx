import type { ComponentChildren, JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { Author, FeedItem, OtherItem, PlainPost, PostItem, UserItem } from '../../../common/api/page.ts'
import { murmur3 } from '../../../common/hash.ts'
import { age, counted, words } from '../format.ts'
import { Icon } from '../icons.tsx'

type Named = Pick<Author, 'id' | 'name' | 'handle'>

interface Props<Item> {
  readonly item: Item
  readonly isChosen?: boolean
  /** What to show under the content, such as buttons. */
  readonly children?: ComponentChildren
  readonly onViewAs?: ((userId: string) => void) | undefined
}

export function Card({ item, isChosen, ...rest }: Props<FeedItem>): JSX.Element {
  return (
    <article class={isChosen ? 'card chosen' : 'card'} data-id={item.id}>
      {item.kind === 'post' && <PostBody item={item} {...rest} />}
      {item.kind === 'user' && <UserBody item={item} {...rest} />}
      {item.kind === 'item' && <OtherBody item={item} {...rest} />}
    </article>
  )
}

function PostBody({ item, children, onViewAs }: Props<PostItem>): JSX.Element {
  const post = item.reposted ?? item
  const { quoted } = post
  return (
    <>
      {item.reposted && (
        <p class="context">
          <Icon name="repost" /> <bdi>{nameOf(item.author)}</bdi> reposted
        </p>
      )}
      <Avatar user={post.author} />
      <div class="content">
        <Byline
          user={post.author}
          detail={`${age(post.created_at)} · ${item.id}`}
          source={item.source}
          onViewAs={onViewAs}
        />
        <Text post={post} />
        <Labels post={post} />
        {quoted && (
          <blockquote>
            {quoted.author && (
              <b>
                <bdi>{nameOf(quoted.author)}</bdi>
              </b>
            )}
            {quoted.unavailable ? <p class="hint">This post is unavailable.</p> : <Text post={quoted} />}
          </blockquote>
        )}
      </div>
      {children}
    </>
  )
}

function UserBody({ item, children, onViewAs }: Props<UserItem>): JSX.Element {
  return (
    <>
      <Avatar user={item} />
      <div class="content">
        <Byline user={item} detail={item.id} source={item.source} onViewAs={onViewAs} />
        <p class="hint">Suggested account · {counted(item.followers ?? 0, 'follower')}</p>
      </div>
      {children}
    </>
  )
}

function OtherBody({ item, children }: Props<OtherItem>): JSX.Element {
  return (
    <>
      <Avatar user={item} />
      <div class="content">
        <Byline user={item} detail="" source={item.source} />
        {item.data !== undefined && <p class="text hint">{summary(item.data)}</p>}
      </div>
      {children}
    </>
  )
}

/**
 * Lists the fields of an item's data. The app defines that data, so the console knows no better way to show
 * it.
 */
function summary(data: unknown): string {
  if (typeof data !== 'object' || data === null) return String(data)
  const fields = Object.entries(data).map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
  return fields.join(' · ')
}

interface BylineProps extends Pick<Props<unknown>, 'onViewAs'> {
  readonly user: Named
  readonly detail: string
  readonly source: string
}

function Byline({ user, detail, source, onViewAs }: BylineProps): JSX.Element {
  const name = <bdi>{nameOf(user)}</bdi>
  return (
    <header>
      {onViewAs ? (
        <button type="button" class="name" title={`View as ${user.id}`} onClick={() => onViewAs(user.id)}>
          {name}
        </button>
      ) : (
        <b class="name">{name}</b>
      )}
      <bdi class="detail">{detail}</bdi>
      <span class="tag source" data-source={source}>
        {words(source)}
      </span>
    </header>
  )
}

function Text({ post }: { post: Partial<Pick<PlainPost, 'text' | 'visibility'>> }): JSX.Element {
  const [isUncovered, setUncovered] = useState(false)
  if (post.visibility === 'interstitial' && !isUncovered) {
    return (
      <button type="button" class="cover" onClick={() => setUncovered(true)}>
        Behind a warning. Show it
      </button>
    )
  }
  if (!post.text) return <p class="hint">No text</p>
  return (
    <p class="text" dir="auto">
      {post.text}
    </p>
  )
}

function Labels({ post }: { post: PlainPost }): JSX.Element | null {
  const labels = [
    post.reply_to !== undefined && `reply to ${post.reply_to}`,
    post.video_ms !== undefined && `video, ${Math.round(post.video_ms / 1000)} s`,
    post.sensitive && 'sensitive',
    post.subscribers_only && 'subscribers only',
    post.visibility === 'no_recommend' && 'not recommended',
  ].filter(Boolean)
  return labels.length > 0 ? <p class="hint">{labels.join(' · ')}</p> : null
}

function Avatar({ user }: { user: Named }): JSX.Element {
  const initials = nameOf(user).match(/(?<![\p{L}\p{N}])[\p{L}\p{N}]/gu) ?? []
  return (
    <span class="avatar" style={{ '--hue': `${murmur3(user.id) % 360}` }} aria-hidden="true">
      {initials.slice(0, 2).join('')}
    </span>
  )
}

function nameOf({ name, handle, id }: Named): string {
  return name || handle || id
}
