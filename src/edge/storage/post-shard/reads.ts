import { type Database, unlessTooLarge } from '../objects/database.ts'
import { POST_BATCH, type PostBatch } from '../posts/post-batch.ts'

const POSTS = `SELECT ${POST_BATCH}
  FROM json_each(?2) AS wanted CROSS JOIN posts LEFT JOIN users ON users.id = author_id WHERE body IS NOT NULL`

const BY_ID = `${POSTS} AND posts.id = wanted.value`
const BY_ROW = `${POSTS} AND posts.rowid = wanted.value`

export interface ReadOptions {
  /** Vectors come only from this model. */
  readonly model: string
  /** Reading stops once it has this much. */
  readonly characters: number
}

export interface PostsRead {
  readonly parcels: readonly PostBatch[]
  /** How many of the keys the parcels answer, from the first on. */
  readonly answered: number
}

/** The live posts among `ids`. */
export function readPosts(db: Database, ids: readonly string[], options: ReadOptions): PostsRead {
  return readBatches(db, BY_ID, ids, options)
}

export function readRows(db: Database, rows: readonly number[], options: ReadOptions): PostsRead {
  return readBatches(db, BY_ROW, rows, options)
}

/** One parcel holds all posts of a usual size. Large ones take several. */
function readBatches(
  db: Database,
  query: string,
  keys: readonly (string | number)[],
  { model, characters }: ReadOptions,
): PostsRead {
  const parcels: PostBatch[] = []
  let answered = 0
  let room = characters
  let step = keys.length
  while (answered < keys.length && room > 0) {
    const own = keys.slice(answered, answered + step)
    const read = (): PostBatch | undefined => db.first<PostBatch>(query, model, JSON.stringify(own))
    const parcel = own.length > 1 ? unlessTooLarge(read) : read()
    if (parcel === undefined) {
      step = Math.ceil(own.length / 4)
      continue
    }
    parcels.push(parcel)
    answered += own.length
    room -= parcel.text.length
  }
  return { parcels, answered }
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

/** How many numbers the stored embeddings have. Undefined where there are none. */
export function readEmbeddingLength(db: Database): number | undefined {
  const row = db.first<{ bytes: number }>('SELECT length(floats) AS bytes FROM embeddings LIMIT 1')
  return row && row.bytes / Float32Array.BYTES_PER_ELEMENT
}
