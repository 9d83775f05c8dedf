import type { ShardReceipt } from '../post-shard/protocol.ts'
import type { FollowerCount } from '../post-shard/writes/users.ts'
import type { Shards } from '../posts/shards.ts'
import type { Change } from './change.ts'
import { groupByDestination } from './routing.ts'
import { requireUnderstood } from './versions.ts'

/**
 * Stores changes in the shards that they concern, and copies new follower counts to every shard. It also
 * lists the users who now have a `Viewer`, since nothing else could find those objects for an export.
 */
export async function writeShards(
  changes: readonly Change[],
  shards: Shards,
  viewerIds: ReadonlySet<string>,
): Promise<ShardReceipt[]> {
  const byShard = groupByDestination(changes, (change) => shardsOf(change, shards))
  const viewersByShard = Map.groupBy(viewerIds, (id) => shards.indexOf(id))
  const indexes = new Set([...byShard.keys(), ...viewersByShard.keys()])
  const writes = [...indexes].map((index) =>
    writeShard(shards, index, byShard.get(index) ?? [], viewersByShard.get(index) ?? []),
  )
  const receipts = (await Promise.all(writes)).flat()
  await copyFollowerCounts(
    receipts.flatMap(({ followerCounts }) => followerCounts),
    shards,
  )
  return receipts
}

/** A shard erases a deleted user in pieces and stops after each, so that pages are served in between. */
async function writeShard(
  shards: Shards,
  index: number,
  changes: readonly Change[],
  viewerIds: readonly string[],
): Promise<ShardReceipt[]> {
  const receipts: ShardReceipt[] = []
  let rest = changes
  do {
    const receipt = await shards.call(index, (shard, config) => shard.apply(config, rest, viewerIds, true))
    if (receipt.mayHide) await shards.expireReplicas(index)
    requireUnderstood(rest, receipt.version)
    const { lowered = [], applied = rest.length } = receipt
    if (lowered.length > 0) {
      await copyFollowerCounts(lowered, shards)
      await shards.call(index, (shard, config) => shard.confirmCopied(config, lowered))
    }
    receipts.push(receipt)
    rest = rest.slice(applied)
  } while (rest.length > 0)
  return receipts
}

async function copyFollowerCounts(counts: readonly FollowerCount[], shards: Shards): Promise<void> {
  const latest = [...new Map(counts.map((count) => [count.userId, count])).values()]
  if (latest.length > 0) await shards.callAll((shard, config) => shard.copyFollowerCounts(config, latest))
}

function shardsOf(change: Change, shards: Shards): number[] {
  switch (change.type) {
    case 'user':
    case 'user.delete':
    case 'block':
    case 'unblock':
      return shards.indexes
    case 'post':
    case 'post.delete':
      return [shards.indexOf(change.id)]
    case 'label':
    case 'action':
      return [shards.indexOf(change.post_id)]
    case 'follow':
    case 'unfollow':
      return [shards.indexOf(change.target_id)]
    default:
      return []
  }
}
