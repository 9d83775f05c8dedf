import type { Post, PostBody, Profile, Visibility } from '../timeline/post.ts'
import { TICKS_PER_MS } from './change.ts'

/**
 * Posts travel from a shard as one JSON text that SQLite puts together. Handing a thousand posts
 * over as objects takes several times as long: out of SQLite, and again across RPC.
 */
export type PostsText = string

type PostRow = [
  row: number,
  id: string,
  authorId: string,
  rootId: string | null,
  visibility: Visibility | null,
  createdAt: number,
  ticks: number,
  vector: string,
  followers: number | null,
  profile: Profile | null,
  body: PostBody,
  counts: Post['counts'],
  heat: number | null,
  burst: number | null,
  actedAt: number | null,
]

const VECTOR = 7

/** A `PostRow` in SQL, for the model in `?1`. SQLite may print too few digits of a real, so a time goes as an integer. */
export const POST_ROW = [
  "'[' || posts.rowid",
  'json_quote(posts.id)',
  'json_quote(author_id)',
  'json_quote(root_id)',
  'json_quote(visibility)',
  'CAST(created_at AS INTEGER)',
  `CAST(time * ${TICKS_PER_MS} AS INTEGER)`,
  `'"' || hex(iif(model = ?1, vector, NULL)) || '"'`,
  "coalesce(followers, 'null')",
  "coalesce(profile, 'null')",
  'body',
  "coalesce(counts, '{}')",
  "coalesce(heat, 'null')",
  "coalesce(burst, 'null')",
  "coalesce(CAST(acted_at AS INTEGER), 'null') || ']'",
].join(" || ',' || ")

/** By rowid, so the texts must come from one shard. */
export function parsePosts(texts: readonly PostsText[]): Map<number, Post> {
  const rows = texts.flatMap((text): PostRow[] => JSON.parse(text))
  // One buffer for all vectors, since each buffer costs more than its bytes.
  const { buffer } = Uint8Array.fromHex(rows.map((row) => row[VECTOR]).join(''))
  const posts = new Map<number, Post>()
  let offset = 0
  for (const row of rows) {
    const length = row[VECTOR].length / 2
    posts.set(row[0], postOf(row, length > 0 ? new Int8Array(buffer, offset, length) : undefined))
    offset += length
  }
  return posts
}

/** Every field is always set, so that all posts have one shape and code that reads them stays fast. */
function postOf(row: PostRow, vector: Int8Array | undefined): Post {
  const [
    ,
    id,
    authorId,
    rootId,
    visibility,
    createdAt,
    ticks,
    ,
    followers,
    profile,
    body,
    counts,
    heat,
    burst,
    actedAt,
  ] = row
  return {
    id,
    authorId,
    author: {
      id: authorId,
      followers: followers ?? 0,
      handle: profile?.handle,
      name: profile?.name,
      data: profile?.data,
    },
    createdAt,
    time: ticks / TICKS_PER_MS,
    rootId: rootId ?? undefined,
    visibility: visibility ?? 'allow',
    counts,
    heat: heat ?? undefined,
    burst: burst ?? undefined,
    actedAt: actedAt ?? undefined,
    vector,
    text: body.text,
    replyTo: body.replyTo,
    repostOf: body.repostOf,
    quoteOf: body.quoteOf,
    videoMs: body.videoMs,
    sensitive: body.sensitive,
    subscribersOnly: body.subscribersOnly,
    lang: body.lang,
    data: body.data,
  }
}
