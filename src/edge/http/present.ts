import type * as Json from '../../common/api/page.ts'
import { parseExactJson } from '../../common/events/json.ts'
import type { Element } from '../../engine/core/element.ts'
import type { Author, Post, PostView } from '../../engine/core/post.ts'
import type { Page } from '../paging/page.ts'

/** Converts a page to the JSON of the API. */
export function presentPage({ elements, cursor, template, degraded }: Page): Json.FeedPage {
  return { items: elements.map(presentElement), cursor, template, degraded: [...degraded] }
}

function presentElement({
  id,
  source = 'template',
  component,
  view,
  account,
  time,
  data,
}: Element): Json.FeedItem {
  if (view) return { ...presentView(view), source, component }
  if (account) return { kind: 'user', ...presentAuthor(account), source, component }
  const created_at = time === undefined ? undefined : isoTime(time)
  // What remains is a custom item, because the last gate removes posts without a view and users without an
  // account.
  return { kind: 'item', id, source, component, created_at, data }
}

/**
 * Converts a post together with what it reposts or quotes. It shows only the posts in the view, because the
 * filters have checked only those.
 */
export function presentView({ post, content, quoted }: PostView): Json.Post {
  const unavailable = content.quoteOf === undefined ? undefined : { id: content.quoteOf, unavailable: true }
  const shown = { ...presentPost(content), quoted: quoted ? presentPost(quoted) : unavailable }
  return post === content ? shown : { ...presentPost(post), reposted: shown }
}

export function presentPost(post: Post): Json.PlainPost {
  return {
    kind: 'post',
    id: post.id,
    author_id: post.authorId,
    text: post.text ?? '',
    created_at: isoTime(post.createdAt),
    author: presentAuthor(post.author),
    counts: post.counts,
    visibility: post.visibility,
    reply_to: post.replyTo,
    repost_of: post.repostOf,
    quote_of: post.quoteOf,
    video_ms: post.videoMs,
    sensitive: post.sensitive,
    subscribers_only: post.subscribersOnly,
    lang: post.lang,
    tags: post.tags && [...post.tags],
    alt_text: post.altText,
    data: post.data && parseExactJson(post.data),
  }
}

function presentAuthor({ id, handle, name, followers, data }: Author): Json.Author {
  return { id, handle, name, followers, data: data && parseExactJson(data) }
}

function isoTime(time: number): string {
  return new Date(time).toISOString()
}
