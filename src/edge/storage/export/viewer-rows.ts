import type { Relation } from '../../../engine/core/ports.ts'
import type { Database } from '../objects/database.ts'
import { type ExportedEvent, exportedTime } from './shard-rows.ts'

export type RelationKey = readonly [kind: string, target: string]

export interface ExportedRelations {
  readonly events: readonly ExportedEvent[]
  /** Absent once all are given. */
  readonly last: RelationKey | undefined
}

/** One page of an export holds this many for each of its viewers. */
const ROWS_PER_PAGE = 1000

/** Others' blocks of this user are exported by those others. */
export function exportRelations(
  db: Database,
  user_id: string,
  after: RelationKey = ['', ''],
): ExportedRelations {
  const rows = db.all<{ kind: Relation; target: string; active: number; at: number }>(
    "SELECT * FROM relations WHERE (kind, target) > (?, ?) AND kind != 'blocked_by' ORDER BY kind, target LIMIT ?",
    ...after,
    ROWS_PER_PAGE,
  )
  const events = rows.map(({ kind, target, active, at }) => {
    const [type, field] = kind === 'keyword' ? ['mute_keyword', 'keyword'] : [kind, 'target_id']
    return { type: active ? type : `un${type}`, user_id, [field]: target, at: exportedTime(at) }
  })
  const last = rows[ROWS_PER_PAGE - 1]
  return { events, last: last && [last.kind, last.target] }
}
