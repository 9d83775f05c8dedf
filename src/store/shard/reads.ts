import type { Database } from '../database.ts'
import { POST_ROW, type PostsText } from '../post-wire.ts'

const POSTS = `SELECT '[' || coalesce(group_concat(${POST_ROW}), '') || ']' AS posts
  FROM json_each(?2) AS wanted CROSS JOIN posts LEFT JOIN users ON users.id = author_id WHERE body IS NOT NULL`

/** The live posts among `ids`. Vectors come only from `model`. */
export function readPosts(db: Database, ids: readonly string[], model: string): PostsText {
  return postsText(db, `${POSTS} AND posts.id = wanted.value`, ids, model)
}

export function readRows(db: Database, rows: readonly number[], model: string): PostsText {
  return postsText(db, `${POSTS} AND posts.rowid = wanted.value`, rows, model)
}

function postsText(
  db: Database,
  query: string,
  keys: readonly (string | number)[],
  model: string,
): PostsText {
  return db.first<{ posts: PostsText }>(query, model, JSON.stringify(keys))?.posts ?? '[]'
}

export function isDeleted(db: Database, id: string): boolean {
  return (
    db.first('SELECT 1 FROM posts WHERE id = ? AND body IS NULL AND deleted_at IS NOT NULL', id) !== undefined
  )
}

/** What a reply or a repost points at. */
export interface PostLinks {
  readonly id: string
  readonly repostOf: string | null
  readonly rootId: string | null
}

export function readLinks(db: Database, ids: readonly string[]): PostLinks[] {
  return db.all<PostLinks>(
    `SELECT id, repost_of AS repostOf, root_id AS rootId FROM posts
     WHERE id IN (SELECT value FROM json_each(?)) AND coalesce(repost_of, root_id) IS NOT NULL`,
    JSON.stringify(ids),
  )
}
