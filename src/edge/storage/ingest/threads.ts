import type { Shards } from '../posts/shards.ts'
import type { Change } from './change.ts'
import { Links } from './links.ts'

/** A round is repeated only if an ancestor arrived meanwhile, so this many are ample. */
const MAX_ROUNDS = 8

/**
 * Gives the replies that arrived before their ancestors the real top of their thread. Until then, such a
 * reply has its highest known ancestor as its root.
 *
 * It runs once the batch's own replies are stored. Of two batches that race, one therefore finds the other's.
 */
export async function joinThreads(changes: readonly Change[], shards: Shards): Promise<void> {
  let moves = changes.flatMap((change): [from: string, to: string][] =>
    change.type === 'post' && change.rootId !== undefined ? [[change.id, change.rootId]] : [],
  )
  for (let round = 0; round < MAX_ROUNDS && moves.length > 0; round++) {
    const current = moves
    await shards.callAll((shard, config) => shard.moveRoots(config, current))

    const roots = [...new Set(moves.map(([, root]) => root))]
    const links = new Links(shards)
    await links.load(roots)
    moves = roots
      .map((root): [string, string] => [root, links.rootOf(root)])
      .filter(([from, to]) => from !== to)
  }
}
