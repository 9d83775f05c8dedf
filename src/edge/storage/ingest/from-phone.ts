// A phone is not trusted: its clock, its names and its ids are claims. They are checked here, once, on the way
// in. What depends on all that the account has stored is checked by its Viewer, in `viewer/phone-limits.ts`.
import { declaredActionNames, isListedAction } from '../../../common/events/actions.ts'
import type { Shards } from '../posts/shards.ts'
import type { Change } from './change.ts'
import { markRequests } from './follow-requests.ts'
import { notInFuture } from './last-write-wins.ts'
import type { Links } from './links.ts'
import { refuseIfAny } from './refusal.ts'

/** Caps the times of a phone's changes at their arrival, and marks the names and ids that it may have made up. */
export async function checkPhoneChanges(
  changes: readonly Change[],
  links: Links,
  shards: Shards,
): Promise<Change[]> {
  refuseUndeclaredActions(changes)
  const dated = changes.map((change) => ({ ...change, at: notInFuture(change.at, change) }))
  const [accounts, marked] = await Promise.all([
    findKnownAccounts(dated, shards),
    markRequests(dated, shards),
  ])
  return marked.map((change) => {
    if (change.type === 'action') {
      return {
        ...change,
        unlisted: !isListedAction(change.action),
        hasUnknownTarget: !links.isKnown(change.post_id),
      }
    }
    return change.type === 'block' ? { ...change, hasUnknownTarget: !accounts.has(change.target_id) } : change
  })
}

function refuseUndeclaredActions(changes: readonly Change[]): void {
  const names = declaredActionNames()
  if (!names) return
  const message = `must be one of the actions in feeds.yml: ${names.join(', ')}`
  const undeclared = changes.filter((change) => change.type === 'action' && !names.includes(change.action))
  refuseIfAny(undeclared.map(({ index }) => ({ index, field: 'action', message })))
}

async function findKnownAccounts(changes: readonly Change[], shards: Shards): Promise<ReadonlySet<string>> {
  const ids = changes.flatMap((change) => (change.type === 'block' ? change.target_id : []))
  if (ids.length === 0) return new Set()
  const answers = await shards.callAll((shard, config) => shard.findAccounts(config, ids))
  return new Set(answers.flat().map(({ id }) => id))
}
