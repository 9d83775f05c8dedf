import { isNegativeAction } from '../events/actions.ts'
import { withAction, withoutAction } from './decayed-count.ts'

/** What a shard keeps about the actions on one post. */
export interface Activity {
  readonly counts: Readonly<Record<string, number>>
  /** Recent engagement, in the form of `heat.ts`. */
  readonly heat?: number | undefined
  /** The same with a far shorter half-life: whether something is going on right now. */
  readonly burst?: number | undefined
  /** The time of the latest action that showed interest. */
  readonly actedAt?: number | undefined
}

export const NO_ACTIVITY: Activity = { counts: {} }
export const BURST_HALF_LIFE = 30 * 60_000

/** Takes back the action made at `removed` and counts the one made at `added`. */
export function recounted(
  before: Activity,
  action: string,
  removed: number | undefined,
  added: number | undefined,
): Activity {
  // A map, because an app may name an action "constructor".
  const counts = new Map(Object.entries(before.counts))
  const count = (counts.get(action) ?? 0) + Number(added !== undefined) - Number(removed !== undefined)
  if (count > 0) counts.set(action, count)
  else counts.delete(action)
  if (isNegativeAction(action)) return { ...before, counts: Object.fromEntries(counts) }

  const moved = (heat: number | undefined, halfLife?: number): number | undefined => {
    if (counts.keys().every(isNegativeAction)) return undefined
    const rest = removed === undefined ? heat : withoutAction(heat, removed, halfLife)
    return added === undefined ? rest : withAction(rest, added, halfLife)
  }
  return {
    counts: Object.fromEntries(counts),
    heat: moved(before.heat),
    burst: moved(before.burst, BURST_HALF_LIFE),
    actedAt: added === undefined ? before.actedAt : Math.max(added, before.actedAt ?? added),
  }
}

export function countOf({ counts }: Activity, action: string): number {
  return Object.hasOwn(counts, action) ? (counts[action] ?? 0) : 0
}

/** How many of the actions showed interest. */
export function interestIn({ counts }: Activity): number {
  let total = 0
  for (const action in counts) if (!isNegativeAction(action)) total += counts[action] ?? 0
  return total
}
