import type { BestQuery } from '../../../../engine/core/ports.ts'
import type { Database } from '../../objects/database.ts'
import type { PostBatch } from '../../posts/post-batch.ts'
import { type SeenData, SeenSet } from '../../seen/seen-set.ts'
import type { HotWindow } from '../hot-window/window.ts'
import { type PostsRead, type ReadOptions, readRows } from '../reads.ts'
import { type BestRows, searchBest } from './best.ts'
import { searchBestTagged } from './best-tagged.ts'
import { searchNewest } from './newest.ts'
import type { NewestRows, ShardNewestQuery, Since } from './table.ts'

export interface Search {
  readonly newest: readonly ShardNewestQuery[]
  readonly best: readonly BestQuery[]
  readonly seen: SeenData
  readonly actorId?: string | undefined
  /** Limits the newest-first searches to what has arrived since an earlier answer. */
  readonly since?: Since | undefined
}

export interface SearchAnswer {
  readonly newest: readonly NewestRows[]
  readonly best: readonly BestRows[]
  /**
   * The posts of all the rows above, in batches. The field keeps this name because it crosses RPC between
   * releases.
   */
  readonly parcels: readonly PostBatch[]
  readonly actions?: PostsRead['actions']
  /** The sequence number of the shard's latest change. A shard of the first stored format does not say. */
  readonly seq?: number
}

/** What a search needs from the shard that runs it. */
export interface SearchContext extends ReadOptions {
  readonly db: Database
  hot(): HotWindow
  /** Whether the caller's vectors are of the same model as the shard's. */
  readonly isSameModel: boolean
}

const NO_ROWS: BestRows = { rows: [], scores: [], exhausted: true }

/**
 * Answers all of a page's queries at once. If the posts found are too large for one answer, it searches again
 * for fewer, and the caller asks for the rest later.
 */
export function search(shard: SearchContext, queries: Search): SearchAnswer {
  const seen = new SeenSet(queries.seen)
  const newest = queries.newest.map((query) =>
    searchNewest(shard.db, shard.hot, { ...query, since: queries.since }, seen),
  )
  const best = queries.best.map((query) => {
    if ('similarTo' in query.by && !shard.isSameModel) return NO_ROWS
    return query.tags ? searchBestTagged(shard, query, seen) : searchBest(shard.hot(), query, seen)
  })
  const found = [...newest, ...best]
  const rows = [...new Set(found.flatMap(({ rows }) => rows))]
  const canReturnFewer = found.some((result) => result.rows.length > 1)
  // With one post per query there is nothing left to cut, so the size limit is lifted.
  const options = canReturnFewer ? shard : { ...shard, characters: Infinity }
  const { parcels, answered, actions } = readRows(shard.db, rows, options)
  if (answered === rows.length) return { newest, best, parcels, actions, seq: shard.db.seq }

  const fraction = answered / rows.length
  return search(shard, {
    ...queries,
    newest: reduceCounts(fraction, queries.newest, newest),
    best: reduceCounts(fraction, queries.best, best),
  })
}

/** Makes each query ask for a fraction of the rows that it found, and for at least one. */
function reduceCounts<Query>(
  fraction: number,
  queries: readonly Query[],
  answers: readonly NewestRows[],
): Query[] {
  return queries.map((query, index) => {
    const found = answers[index]?.rows.length ?? 0
    return { ...query, count: Math.max(1, Math.floor(found * fraction)) }
  })
}
