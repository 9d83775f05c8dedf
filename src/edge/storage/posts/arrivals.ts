import type { Post } from '../../../engine/core/post.ts'
import type { Shards } from './shards.ts'

/**
 * Marks how far every shard had got at one time. What arrives later is found by the shards' sequence
 * numbers and not by its date, so a post that is sent late is not missed.
 */
export type ArrivalMark = readonly [time: number, ...seqByShard: number[]]

export function seqAt(mark: ArrivalMark, shardIndex: number): number {
  return mark[shardIndex + 1] ?? 0
}

export function arrivedAfter(mark: ArrivalMark, { id, arrival = 0 }: Post, shards: Shards): boolean {
  return arrival > seqAt(mark, shards.indexOf(id))
}
