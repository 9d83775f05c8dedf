// What feeds answer. The presenters and the client take their types from here, and /openapi.json its
// schemas. No schema contains itself, since a Swift struct cannot.
import { z } from 'zod'

/** The app's own JSON. It has no description, since some generators take only an empty schema for any value. */
const data = z.unknown().optional()

export const author = z.object({
  id: z.string(),
  handle: z.string().optional(),
  name: z.string().optional(),
  followers: z.int(),
  private: z.boolean().optional().describe("Set where only the account's followers see its posts."),
  data,
})

export const postViewer = z.object({
  actions: z.array(z.string()).describe('What the signed-in reader has done to the post.'),
  following: z.boolean().describe('Whether they follow its author.'),
})

export const plainPost = z.object({
  kind: z.literal('post'),
  id: z.string(),
  author_id: z.string(),
  text: z.string(),
  created_at: z.iso.datetime(),
  author,
  counts: z.record(z.string(), z.int()).describe('How many users took each action.'),
  visibility: z
    .enum(['allow', 'interstitial', 'no_recommend', 'drop'])
    .describe('Cover an interstitial until the reader asks for it.'),
  reply_to: z.string().optional(),
  repost_of: z.string().optional(),
  quote_of: z.string().optional(),
  video_ms: z.number().optional(),
  sensitive: z.boolean().optional(),
  subscribers_only: z.boolean().optional(),
  lang: z.string().optional(),
  tags: z.array(z.string()).optional(),
  alt_text: z.string().optional(),
  viewer: postViewer.optional(),
  data,
})

export const quotedPost = plainPost
  .partial()
  .extend({ id: z.string(), unavailable: z.boolean().optional() })
  .describe('A whole post, or only `id` and `unavailable` when it is deleted, unknown or hidden.')

export const repostedPost = plainPost.extend({ quoted: quotedPost.optional(), parent: quotedPost.optional() })

export const post = repostedPost.extend({ reposted: repostedPost.optional() })

export const storedOriginal = quotedPost.extend({
  quoted: quotedPost.optional(),
  parent: quotedPost.optional(),
})

const placement = {
  source: z.string().describe('What found it, such as in_network, two_tower or popular.'),
  component: z.string().optional().describe("The template's `_component` tag."),
  extra: z.record(z.string(), z.unknown()).optional().describe("What the project's own components added."),
}

/**
 * A feed leaves out a repost whose original is gone, but the backend can still look it up. Read for a viewer,
 * the post is a feed item, and so has a `source`.
 */
export const storedPost = repostedPost.extend({
  reposted: storedOriginal.optional(),
  source: placement.source.optional(),
})

export const postItem = post.extend({
  ...placement,
  reposted_by: z
    .array(author)
    .optional()
    .describe('Some followed accounts whose reposts were folded into this item.'),
})

export const userItemViewer = z.object({ following: z.boolean(), requested: z.boolean() })

export const userItem = z.object({
  kind: z.literal('user'),
  ...author.shape,
  viewer: userItemViewer.optional(),
  ...placement,
})

export const otherItem = z.object({
  kind: z.literal('item'),
  id: z.string(),
  created_at: z.iso.datetime().optional(),
  data,
  ...placement,
})

export const feedItem = z.discriminatedUnion('kind', [postItem, userItem, otherItem])

export const feedPage = z.object({
  items: z.array(feedItem),
  cursor: z.string().nullable().describe('Opens the next page. Only null means the end.'),
  since: z
    .string()
    .optional()
    .describe('On the first page of a chronological feed: asks for what arrives later.'),
  template: z.string(),
  degraded: z.array(z.string()).describe('The components that failed, and that the page was made without.'),
})

export const newCount = z.object({ count: z.int().describe('Up to 100.') })

export type NewCount = z.output<typeof newCount>
export type PostViewer = z.output<typeof postViewer>
export type Author = z.output<typeof author>
export type PlainPost = z.output<typeof plainPost>
export type Post = z.output<typeof post>
export type StoredPost = z.output<typeof storedPost>
export type PostItem = z.output<typeof postItem>
export type UserItem = z.output<typeof userItem>
export type OtherItem = z.output<typeof otherItem>
export type FeedItem = z.output<typeof feedItem>
export type FeedPage = z.output<typeof feedPage>
