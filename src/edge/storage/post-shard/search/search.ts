import type { BestQuery } from '../../../../engine/core/ports.ts'
import type { Database } from '../../objects/database.ts'
import type { PostBatch } from '../../posts/post-batch.ts'
import { type SeenData, SeenSet } from '../../seen/seen-set.ts'
import type { HotWindow } from '../hot-window/window.ts'
import { type ReadOptions, readRows } from '../reads.ts'
import { type BestRows, searchBest } from './best.ts'
import { type NewestRows, type ShardNewestQuery, searchNewest } from './newest.ts'

export interface Search {
  readonly newest: readonly ShardNewestQuery[]
  readonly best: readonly BestQuery[]
  readonly seen: SeenData
}

export interface SearchAnswer {
  readonly newest: readonly NewestRows[]
  readonly best: readonly BestRows[]
  /** All the posts that the rows above name. */
  readonly parcels: readonly PostBatch[]
}

export interface Searched extends ReadOptions {
  readonly db: Database
  hot(): HotWindow
  /** Whether the caller's vectors are of the same model as the shard's. */
  readonly isSameModel: boolean
}

const NO_ROWS: BestRows = { rows: [], scores: [], exhausted: true }

/** Answers all of a page's queries at once. Where posts are large it gives fewer, and the caller reads on. */
export function search(shard: Searched, queries: Search): SearchAnswer {
  const seen = new SeenSet(queries.seen)
  const newest = queries.newest.map((query) => searchNewest(shard.db, shard.hot, query, seen))
  const best = queries.best.map((query) =>
    'similarTo' in query.by && !shard.isSameModel ? NO_ROWS : searchBest(shard.hot(), query, seen),
  )
  const found = [...newest, ...best]
  const rows = [...new Set(found.flatMap(({ rows }) => rows))]
  const canGiveFewer = found.some((own) => own.rows.length > 1)
  const { parcels, answered } = readRows(
    shard.db,
    rows,
    canGiveFewer ? shard : { ...shard, characters: Infinity },
  )
  if (answered === rows.length) return { newest, best, parcels }

  const share = answered / rows.length
  return search(shard, {
    ...queries,
    newest: cutTo(share, queries.newest, newest),
    best: cutTo(share, queries.best, best),
  })
}

function cutTo<Query>(share: number, queries: readonly Query[], answers: readonly NewestRows[]): Query[] {
  return queries.map((query, index) => {
    const found = answers[index]?.rows.length ?? 0
    return { ...query, count: Math.max(1, Math.floor(found * share)) }
  })
}
