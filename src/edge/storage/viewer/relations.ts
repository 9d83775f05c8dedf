import type { Relation } from '../../../engine/core/ports.ts'
import { type Database, unlessTooLarge } from '../objects/database.ts'

/**
 * At two bytes a character, this still fits in the 32 MiB of an RPC. A user can only reach it by being
 * blocked by very many others.
 */
const MAX_CHARACTERS = 12_000_000

/**
 * Returns a user's relations as the JSON text of an object with one list of ids for each kind. SQLite builds
 * the JSON, because passing a row to JavaScript costs more than finding it.
 */
export function readRelations(db: Database): string {
  const lists = unlessTooLarge(() =>
    db.all<{ kind: Relation; targets: string }>(
      'SELECT kind, json_group_array(target) AS targets FROM relations WHERE active GROUP BY kind',
    ),
  )
  return lists ? `{${lists.map(({ kind, targets }) => `"${kind}":${targets}`).join()}}` : readRowByRow(db)
}

/** The slower fallback, for a list that is too long for one SQLite string. */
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
