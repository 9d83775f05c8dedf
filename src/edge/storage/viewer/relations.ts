import type { Relation } from '../../../engine/core/ports.ts'
import { type Database, unlessTooLarge } from '../objects/database.ts'

/** At two bytes each, these still fit the 32 MiB of an RPC. Only others' blocks of a user can come to so many. */
const MAX_CHARACTERS = 12_000_000

/** A user's relations as a JSON object of lists. SQLite writes it, since a row costs more to hand over than to find. */
export function readRelations(db: Database): string {
  const lists = unlessTooLarge(() =>
    db.all<{ kind: Relation; targets: string }>(
      'SELECT kind, json_group_array(target) AS targets FROM relations WHERE active GROUP BY kind',
    ),
  )
  return lists ? `{${lists.map(({ kind, targets }) => `"${kind}":${targets}`).join()}}` : readRowByRow(db)
}

function readRowByRow(db: Database): string {
  const lists: Partial<Record<Relation, string[]>> = {}
  let characters = 0
  for (const { kind, target } of db.each<{ kind: Relation; target: string }>(
    'SELECT kind, target FROM relations WHERE active',
  )) {
    lists[kind] ??= []
    lists[kind].push(target)
    characters += target.length + '"",'.length
    if (characters > MAX_CHARACTERS) {
      throw new Error(`this user's relations and the blocks of them pass ${MAX_CHARACTERS} characters`)
    }
  }
  return JSON.stringify(lists)
}
