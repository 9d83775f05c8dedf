import { isNegativeAction } from '../../../common/events/actions.ts'
import { seededRandom, shuffled } from '../../../common/random.ts'
import type { Change } from './change.ts'

/** Each example costs the request about as much as a ranked page. */
const MAX_PER_BATCH = 8
/** An action that arrives later than this was taken among other ages and counts than those of now. */
const MAX_DELAY = 10 * 60_000
/** A larger batch may be an import, so only an action with its own `at` is known to be recent. */
const MAX_UNDATED_BATCH = 100

/** Marks the actions of a batch that the feed may learn from. Each shard then decides by its budget. */
export function sampleActions(changes: readonly Change[], now: number): Change[] {
  const firstByPair = new Map<string, Change<'action'>>()
  for (const change of changes) {
    if (change.type !== 'action') continue
    const pair = `${change.user_id}\0${change.post_id}`
    if (!firstByPair.has(pair)) firstByPair.set(pair, change)
  }
  const eligible = [...firstByPair.values()].filter(({ action, undo, at, stated }) => {
    const isRecent = stated ? at >= now - MAX_DELAY : changes.length <= MAX_UNDATED_BATCH
    return isRecent && !undo && !isNegativeAction(action)
  })
  const sampled = new Set<Change>(shuffled(eligible, seededRandom(now)).slice(0, MAX_PER_BATCH))
  return changes.map((change) => (sampled.has(change) ? { ...change, isSampled: true } : change))
}
