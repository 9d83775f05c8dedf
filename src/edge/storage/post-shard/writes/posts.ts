import { fingerprint } from '../../../../common/hash.ts'
import { reduceEmbedding } from '../../../../common/model/content.ts'
import type { PostBody, Visibility } from '../../../../engine/core/post.ts'
import {
  afterDeletion,
  afterRevival,
  type Change,
  deletionCutoff,
  type EventTime,
  notInFuture,
  survivesDeletion,
  TICKS_PER_MS,
  type Tombstone,
  wins,
} from '../../ingest/change.ts'
import { engagementUnder } from './engagement.ts'
import type { Write } from './write.ts'

/** A post's vector from the candidate tower, with the version of the model that made it. */
export interface PostVector {
  readonly vector: Int8Array
  readonly model: string
}

interface Stored extends Tombstone {
  readonly createdAt: number | null
  readonly time: number | null
  readonly editedAt: number | null
  readonly visibility: Visibility | null
  readonly labelledAt: number | null
}

const UNKNOWN: Stored = {
  deletedAt: null,
  revivedAt: null,
  createdAt: null,
  time: null,
  editedAt: null,
  visibility: null,
  labelledAt: null,
}

const CONTENT = [
  'author_id',
  'author_key',
  'body',
  'repost_of',
  'root_id',
  'is_video',
  'created_at',
  'time',
  'edited_at',
  'vector',
  'model',
]
const NO_CONTENT = Object.fromEntries(CONTENT.map((column) => [column, null]))

const STRICTNESS: readonly Visibility[] = ['allow', 'interstitial', 'no_recommend', 'drop']

export function putPost(write: Write, change: Change<'post'>, vector: PostVector | undefined): void {
  const stored = storedPost(write, change.id)
  if (!survivesDeletion(stored, change)) return
  // An edit may make a post sensitive. A resent one may follow an edit that replicas were not told of.
  if (stored.time !== null) write.mayHide = true
  const revived_at = afterRevival(stored, change).revivedAt
  if (!wins(change, stored.editedAt, true)) {
    write.setPost(change.id, { revived_at })
    return
  }
  const createdAt = change.created_at ?? stored.createdAt ?? change.arrivedAt
  write.setPost(change.id, {
    ...engagementUnder(write.db, change.id, change.author_id),
    author_id: change.author_id,
    author_key: fingerprint(change.author_id),
    body: JSON.stringify(bodyOf(change)),
    repost_of: change.repost_of,
    root_id: change.rootId,
    is_video: Boolean(change.video_ms) && change.reply_to === undefined,
    created_at: createdAt,
    time: sortTime(change, createdAt, stored),
    edited_at: change.at,
    revived_at,
    vector: vector?.vector,
    model: vector?.model,
  })
  putEmbedding(write, change.id, change.embedding)
}

/** Keeps the app's own embedding whole, so that an export can give it back. */
function putEmbedding({ db }: Write, postId: string, embedding: readonly number[] | undefined): void {
  if (!embedding) {
    db.run('DELETE FROM embeddings WHERE post_id = ?', postId)
    return
  }
  db.run('INSERT OR REPLACE INTO embeddings VALUES (?, ?)', postId, Float32Array.from(embedding).buffer)
}

function sortTime(change: Change<'post'>, createdAt: number, stored: Stored): number | null {
  if (change.sort_offset_ms !== undefined) {
    return notInFuture(createdAt + Math.round(change.sort_offset_ms * TICKS_PER_MS) / TICKS_PER_MS, change)
  }
  // An edit or a resend must not move a post that was dated in the future to the top again.
  return createdAt === stored.createdAt ? stored.time : notInFuture(createdAt, change)
}

/** The tombstone stays for good, and keeps nothing of what the post said. */
export function deletePost(write: Write, id: string, deletion: EventTime): void {
  const stored = storedPost(write, id)
  write.mayHide = true
  const isSpared = stored.revivedAt !== null && stored.revivedAt > deletionCutoff(deletion)
  write.setPost(id, { deleted_at: afterDeletion(stored, deletion).deletedAt, ...(!isSpared && NO_CONTENT) })
  if (!isSpared) putEmbedding(write, id, undefined)
}

export function deletePostsBy(write: Write, authorId: string, deletion: EventTime): void {
  const posts = write.db.all<{ id: string }>(
    'SELECT id FROM posts WHERE author_key = ? AND author_id = ? AND time IS NOT NULL',
    fingerprint(authorId),
    authorId,
  )
  for (const { id } of posts) deletePost(write, id, deletion)
}

export function putLabel(write: Write, change: Change<'label'>): void {
  const { visibility, labelledAt } = storedPost(write, change.post_id)
  write.mayHide = true
  const isStricter = STRICTNESS.indexOf(change.visibility) > STRICTNESS.indexOf(visibility ?? 'allow')
  if (!wins(change, labelledAt, isStricter)) return
  write.setPost(change.post_id, { visibility: change.visibility, labelled_at: change.at })
}

function storedPost({ db }: Write, id: string): Stored {
  const stored = db.first<Stored>(
    `SELECT deleted_at AS deletedAt, revived_at AS revivedAt, created_at AS createdAt, time,
            edited_at AS editedAt, visibility, labelled_at AS labelledAt
     FROM posts WHERE id = ?`,
    id,
  )
  return stored ?? UNKNOWN
}

export function bodyOf(change: Change<'post'>): PostBody {
  return {
    text: change.text,
    replyTo: change.reply_to,
    repostOf: change.repost_of,
    quoteOf: change.quote_of,
    videoMs: change.video_ms,
    sensitive: change.sensitive,
    subscribersOnly: change.subscribers_only,
    lang: change.lang,
    tags: change.tags,
    altText: change.alt_text,
    reducedEmbedding: change.embedding && reduceEmbedding(change.embedding),
    data: change.json,
  }
}
