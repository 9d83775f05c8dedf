import { type Scored, TopK } from '../../../../common/model/top-k.ts'
import type { BestQuery } from '../../../../engine/core/ports.ts'
import { inRange } from '../../../../engine/core/reading/stream.ts'
import type { SeenSet } from '../../seen/seen-set.ts'
import { type Columns, fingerprintAt, VIDEO } from '../hot-window/columns.ts'
import type { HotWindow } from '../hot-window/window.ts'

/** Rowids, best first, with the cosine or the heat of each. */
export interface BestRows {
  readonly rows: readonly number[]
  readonly scores: readonly number[]
  readonly exhausted: boolean
}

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
  // Later slots tend to be hotter. Starting there raises the bar early.
  for (let slot = heat.length - 1; slot >= 0; slot--) {
    const own = heat[slot] ?? Number.NaN
    if (own > top.threshold && accepts(slot)) top.offer(slot, own)
  }
  return top.best()
}
