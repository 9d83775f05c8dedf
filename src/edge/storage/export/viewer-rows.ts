import type { Database } from '../objects/database.ts'
import type { RelationDetails } from '../viewer/relation-details.ts'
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
  const rows = db.all<RelationRow>(
    `SELECT * FROM relations LEFT JOIN relation_details USING (kind, target)
     WHERE (kind, target) > (?, ?) AND kind != 'blocked_by' ORDER BY kind, target LIMIT ?`,
    ...after,
    ROWS_PER_PAGE,
  )
  const events = rows.map((row) => eventOf(user_id, row))
  const last = rows[ROWS_PER_PAGE - 1]
  return { events, last: last && [last.kind, last.target] }
}

interface RelationRow extends RelationDetails {
  readonly active: number
  readonly at: number
}

function eventOf(user_id: string, row: RelationRow): ExportedEvent {
  const { kind, target, active, at, requested, hides_reposts, expires_at } = row
  const [type, field] = kind === 'keyword' ? ['mute_keyword', 'keyword'] : [kind, 'target_id']
  return {
    type: active ? type : `un${type}`,
    user_id,
    [field]: target,
    requested: requested ? true : undefined,
    reposts: hides_reposts ? false : undefined,
    expires_at: expires_at === null ? undefined : exportedTime(expires_at),
    at: exportedTime(at),
  }
}
