import { type Scored, TopK } from '../../../../common/model/top-k.ts'
import type { BestQuery } from '../../../../engine/core/ports.ts'
import { inRange } from '../../../../engine/core/reading/stream.ts'
import type { SeenSet } from '../../seen/seen-set.ts'
import { type Columns, fingerprintAt, VIDEO } from '../hot-window/columns.ts'
import type { HotWindow } from '../hot-window/window.ts'

/** The rowids of the posts found, best first. Each score is a cosine similarity or a heat, as the query asked. */
export interface BestRows {
  readonly rows: readonly number[]
  readonly scores: readonly number[]
  readonly exhausted: boolean
}

/** Finds the posts in the hot window that are most similar to a vector, or that have the most recent engagement. */
export function searchBest(window: HotWindow, query: BestQuery, seen: SeenSet): BestRows {
  const { columns } = window
  const { by, count, range, skipSeen, videosOnly } = query
  const except = new Set(query.except)

  function accepts(slot: number): boolean {
    if (!inRange(columns.time[slot] ?? 0, range)) return false
    if (videosOnly && !((columns.flags[slot] ?? 0) & VIDEO)) return false
    if (except.size > 0 && except.has(fingerprintAt(columns, slot))) return false
    return !(skipSeen && seen.hasHashes(columns.firstHash[slot] ?? 0, columns.secondHash[slot] ?? 0))
  }

  const best =
    'similarTo' in by
      ? window.vectors
          .nearest(by.similarTo, count, accepts)
          .map(({ slot, similarity }) => ({ slot, score: similarity }))
      : hottest(columns, count, (slot) => (columns.actedAt[slot] ?? 0) >= by.activeSince && accepts(slot))
  return {
    rows: best.map(({ slot }) => columns.row[slot] ?? 0),
    scores: best.map(({ score }) => score),
    exhausted: best.length < count,
  }
}

function hottest({ heat }: Columns, count: number, accepts: (slot: number) => boolean): Scored[] {
  const top = new TopK(count)
  // Scan backwards. Later slots tend to have more heat, so the threshold rises early and rejects most posts.
  for (let slot = heat.length - 1; slot >= 0; slot--) {
    const slotHeat = heat[slot] ?? Number.NaN
    if (slotHeat > top.threshold && accepts(slot)) top.offer(slot, slotHeat)
  }
  return top.best()
}
