import { type ExportedEvent, exportedTime } from '../export/shard-rows.ts'
import type { Change } from '../ingest/change.ts'
import { deletionCutoff, type EventTime, wins } from '../ingest/last-write-wins.ts'
import type { Database } from '../objects/database.ts'

const FIELDS = ['interests', 'languages'] as const
type Field = (typeof FIELDS)[number]

interface Stored extends Pick<EventTime, 'at' | 'stated'> {
  readonly values: readonly string[]
}

/** A user's interests and languages. Each is a register of its own, so that an event may set one alone. */
export class Preferences {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  read(): Record<Field, readonly string[] | undefined> {
    return { interests: this.#get('interests')?.values, languages: this.#get('languages')?.values }
  }

  set(change: Change<'preferences'>): void {
    for (const field of FIELDS) {
      const values = change[field]
      if (!values || !wins(change, this.#get(field)?.at, true)) continue
      const stored: Stored = { values, at: change.at, stated: change.stated }
      this.#db.setMeta(field, JSON.stringify(stored))
    }
  }

  deleteUser(deletion: EventTime): void {
    for (const field of FIELDS) {
      const stored = this.#get(field)
      if (stored && !(stored.stated && stored.at > deletionCutoff(deletion)))
        this.#db.setMeta(field, undefined)
    }
  }

  export(userId: string): ExportedEvent[] {
    return FIELDS.flatMap((field) => {
      const stored = this.#get(field)
      if (!stored) return []
      return { type: 'preferences', user_id: userId, [field]: stored.values, at: exportedTime(stored.at) }
    })
  }

  #get(field: Field): Stored | undefined {
    const json = this.#db.meta<string>(field)
    return json === undefined ? undefined : JSON.parse(json)
  }
}
