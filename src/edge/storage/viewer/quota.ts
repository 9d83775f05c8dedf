import { USER_LIMITS } from '../../../common/events/limits.ts'
import type { Relation } from '../../../engine/core/ports.ts'
import type { Database } from '../objects/database.ts'

type OwnRelation = Exclude<Relation, 'blocked_by'>

/** A relation that the event at `index` of a batch would add. */
export interface Addition {
  readonly index: number
  readonly kind: OwnRelation
  readonly target: string
}

export interface Refusal extends Omit<Addition, 'target'> {
  readonly message: string
}

const PLURALS: Readonly<Record<OwnRelation, string>> = {
  follow: 'follows',
  block: 'blocks',
  mute: 'mutes',
  subscribe: 'subscriptions',
  keyword: 'muted keywords',
}

const encoder = new TextEncoder()

/** What is there already takes no room, so a batch that was stored can always be sent again. */
export function refusalsOf(db: Database, additions: readonly Addition[]): Refusal[] {
  const stored = db.all<{ kind: OwnRelation; count: number; bytes: number }>(
    `SELECT kind, count(*) AS count, sum(octet_length(target)) AS bytes FROM relations
     WHERE active AND kind != 'blocked_by' GROUP BY kind`,
  )
  const counts = new Map(stored.map(({ kind, count }) => [kind, count]))
  let bytes = stored.reduce((sum, own) => sum + own.bytes, 0)
  const added = new Set<string>()
  const refusals: Refusal[] = []
  for (const { index, kind, target } of additions) {
    if (added.has(`${kind} ${target}`) || isActive(db, kind, target)) continue
    added.add(`${kind} ${target}`)
    const count = (counts.get(kind) ?? 0) + 1
    counts.set(kind, count)
    bytes += encoder.encode(target).length
    const limit = passedLimit(kind, count, bytes)
    if (limit) refusals.push({ index, kind, message: `a user may have at most ${limit}` })
  }
  return refusals
}

function isActive(db: Database, kind: OwnRelation, target: string): boolean {
  return (
    db.first('SELECT 1 FROM relations WHERE kind = ? AND target = ? AND active', kind, target) !== undefined
  )
}

function passedLimit(kind: OwnRelation, count: number, bytes: number): string | false {
  if (count > USER_LIMITS[kind]) return `${USER_LIMITS[kind]} ${PLURALS[kind]}`
  return bytes > USER_LIMITS.bytes && `${USER_LIMITS.bytes} bytes of ids and keywords in their relations`
}
