// An inverted index of a shard's posts, by tag and by the post that they answer. It is derived from the
// table of posts, so a replica builds its own.
import { tagsOf } from '../../../common/tags.ts'
import type { PostBody } from '../../../engine/core/post.ts'
import type { Database } from '../objects/database.ts'

/** How many older posts one alarm adds. Pages wait for an alarm, so it must be short. */
const BACKFILL_BATCH = 250

export function tagTerm(normalizedTag: string): string {
  return `#${normalizedTag}`
}

export function replyTerm(parentId: string): string {
  return `>${parentId}`
}

interface PostRow {
  readonly row: number
  readonly fingerprint: number
  readonly time: number
  readonly body: string | null
}

const POST_ROWS = 'SELECT rowid AS row, fingerprint, time, body FROM posts'

/** Brings the index in line with a post whose body or time has changed. */
export function reindexPost(db: Database, id: string): void {
  for (const post of db.all<PostRow>(`${POST_ROWS} WHERE id = ?`, id)) reindex(db, post)
}

export function needsBackfill(db: Database): boolean {
  return db.meta('index_below') !== undefined
}

/** Indexes the next few posts of the first stored format, the latest first. */
export function backfillNextBatch(db: Database): void {
  const posts = db.all<PostRow>(
    `${POST_ROWS} WHERE rowid < ? ORDER BY rowid DESC LIMIT ?`,
    db.meta('index_below'),
    BACKFILL_BATCH,
  )
  db.transaction(() => {
    for (const post of posts) reindex(db, post)
    db.setMeta('index_below', posts[BACKFILL_BATCH - 1]?.row)
  })
}

/** Writes only the entries that differ, since each row written is billed. */
function reindex(db: Database, post: PostRow): void {
  const missing = entriesOf(post)
  const stored = db.all<{ term: string; time: number }>(
    'SELECT term, time FROM post_index WHERE row = ?',
    post.row,
  )
  for (const { term, time } of stored) {
    if (missing.get(term) === time) missing.delete(term)
    else db.run('DELETE FROM post_index WHERE row = ? AND term = ?', post.row, term)
  }
  for (const [term, time] of missing) {
    db.run('INSERT OR REPLACE INTO post_index VALUES (?, ?, ?, ?)', term, time, post.fingerprint, post.row)
  }
}

/** A post's terms with their times. A reply's time is negated, so that the one descending search reads oldest first. */
function entriesOf({ body, time }: PostRow): Map<string, number> {
  if (body === null) return new Map()
  const content: PostBody = JSON.parse(body)
  const entries = new Map(tagsOf(content).map((tag) => [tagTerm(tag), time]))
  const parentId = content.replyToOriginal ?? content.replyTo
  if (parentId !== undefined) entries.set(replyTerm(parentId), -time)
  return entries
}
