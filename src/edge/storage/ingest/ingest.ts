import type { FeedEvent } from '../../../common/events/schema.ts'
import type { Bindings } from '../objects/bindings.ts'
import type { ExampleAction } from '../post-shard/writes/examples.ts'
import type { FollowerCount } from '../post-shard/writes/users.ts'
import type { Shards } from '../posts/shards.ts'
import { callViewers } from '../viewer/viewers.ts'
import type { Change } from './change.ts'
import { type ResolveOptions, resolveEvents } from './resolve.ts'
import { sampleActions } from './sample-actions.ts'
import { requireUnderstood } from './versions.ts'

export interface IngestOptions extends ResolveOptions {
  /** Whether any deployed feed serves learned weights. */
  readonly learns: boolean
}

/**
 * Stores events in every object that they concern, and gives the actions that the feed should learn from.
 * No transaction spans objects, so a failure can leave a batch half stored. Each object applies a change
 * once, and sending the batch again completes it.
 */
export async function ingest(
  events: readonly FeedEvent[],
  bindings: Bindings,
  shards: Shards,
  options: IngestOptions,
): Promise<ExampleAction[]> {
  await shards.checkCount()
  const resolved = await resolveEvents(events, options)
  const changes = options.learns ? sampleActions(resolved, options.now) : resolved
  const [examples] = await Promise.all([
    writeShards(changes, shards),
    writeViewers(changes, bindings),
    writeLearner(changes, shards),
  ])
  return examples
}

async function writeLearner(changes: readonly Change[], shards: Shards): Promise<void> {
  for (const change of changes) {
    if (change.type !== 'learned_weights') continue
    const { model, examples, features, weights, precision } = change
    await shards.callLearner((learner) =>
      learner.restoreLearned({ model, examples, features, weights, precision }),
    )
  }
}

async function writeShards(changes: readonly Change[], shards: Shards): Promise<ExampleAction[]> {
  const routed = route(changes, (change) => shardsOf(change, shards))
  const viewerIds = Map.groupBy(new Set(changes.flatMap(viewersOf)), (id) => shards.indexOf(id))
  const writes = [...new Set([...routed.keys(), ...viewerIds.keys()])].map(async (index) => {
    const [own, viewers] = [routed.get(index) ?? [], viewerIds.get(index) ?? []]
    const {
      followerCounts,
      mayHide,
      version,
      examples = [],
    } = await shards.call(index, (shard, config) => shard.apply(config, own, viewers))
    if (mayHide) await shards.expireReplicas(index)
    requireUnderstood(own, version)
    return { followerCounts, examples }
  })
  const results = await Promise.all(writes)
  const latest = new Map<string, FollowerCount>()
  for (const count of results.flatMap(({ followerCounts }) => followerCounts)) latest.set(count.userId, count)
  if (latest.size > 0)
    await shards.callAll((shard, config) => shard.copyFollowerCounts(config, [...latest.values()]))
  return results.flatMap(({ examples }) => examples)
}

function writeViewers(changes: readonly Change[], bindings: Bindings): Promise<unknown> {
  return callViewers(bindings, route(changes, viewersOf), async (viewer, own, userId) =>
    requireUnderstood(own, await viewer.apply(userId, own)),
  )
}

function route<Target>(
  changes: readonly Change[],
  targetsOf: (change: Change) => readonly Target[],
): Map<Target, Change[]> {
  const routed = new Map<Target, Change[]>()
  for (const change of changes) {
    for (const target of new Set(targetsOf(change))) {
      const own = routed.get(target) ?? []
      routed.set(target, own)
      own.push(change)
    }
  }
  return routed
}

function shardsOf(change: Change, shards: Shards): number[] {
  switch (change.type) {
    case 'user':
    case 'user.delete':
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

function viewersOf(change: Change): string[] {
  if (change.type === 'user' || change.type === 'user.delete') return [change.id]
  if (change.type === 'block' || change.type === 'unblock') return [change.user_id, change.target_id]
  return 'user_id' in change ? [change.user_id] : []
}
