// Converts what the engine gives to the JSON of the API.
import type * as Json from '../../common/api/page.ts'
import { isPublicAction } from '../../common/events/actions.ts'
import { parseExactJson } from '../../common/events/json.ts'
import type { Element } from '../../engine/core/element.ts'
import type { Author, Post, PostView } from '../../engine/core/post.ts'
import type { Page } from '../paging/page.ts'
import type { Caller } from './auth.ts'

export function presentPage({ elements, cursor, template, degraded }: Page, caller: Caller): Json.FeedPage {
  return {
    items: elements.map((element) => presentElement(element, caller)),
    cursor,
    template,
    degraded: [...degraded],
  }
}

function presentElement(element: Element, caller: Caller): Json.FeedItem {
  const { id, source = 'template', component, view, visibility, account, time, data } = element
  if (view) {
    const hidesQuote = visibility?.action !== 'drop' && visibility?.hidesQuote
    return { ...presentView(hidesQuote ? { ...view, quoted: undefined } : view, caller), source, component }
  }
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
export function presentView({ post, content, quoted }: PostView, caller: Caller): Json.Post {
  const unavailable = content.quoteOf === undefined ? undefined : { id: content.quoteOf, unavailable: true }
  const shown = {
    ...presentPost(content, caller),
    quoted: quoted ? presentPost(quoted, caller) : unavailable,
  }
  return post === content ? shown : { ...presentPost(post, caller), reposted: shown }
}

export function presentPost(post: Post, caller: Caller): Json.PlainPost {
  return {
    kind: 'post',
    id: post.id,
    author_id: post.authorId,
    text: post.text ?? '',
    created_at: isoTime(post.createdAt),
    author: presentAuthor(post.author),
    counts: caller.role === 'backend' ? post.counts : publicCounts(post.counts),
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

function publicCounts(counts: Post['counts']): Post['counts'] {
  return Object.fromEntries(Object.entries(counts).filter(([action]) => isPublicAction(action)))
}

function presentAuthor({ id, handle, name, followers, data }: Author): Json.Author {
  return { id, handle, name, followers, data: data && parseExactJson(data) }
}

function isoTime(time: number): string {
  return new Date(time).toISOString()
}
