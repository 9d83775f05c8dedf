import { murmur3 } from '../core/hash.ts'
import type { Bindings } from './bindings.ts'
import { callStorage, type Remote } from './calls.ts'
import type { Caller, PostShardObject } from './shard/object.ts'

type Shard = Remote<PostShardObject>

/** Not one of the seeds of `hashPair`, so that a shard's ids are as spread over a Bloom filter as any. */
const ROUTING_SEED = 2

/** A list of ids travels in one bound value, which may hold 2 MB. JSON may escape a byte as six. */
const IDS_PER_CALL = 1000

/** Finds the shards and calls them. */
export class Shards {
  readonly #namespace: Bindings['POST_SHARDS']
  readonly #caller: Caller

  constructor(bindings: Bindings, caller: Caller) {
    this.#namespace = bindings.POST_SHARDS
    this.#caller = caller
  }

  get indexes(): number[] {
    return Array.from({ length: this.#caller.shardCount }, (_, index) => index)
  }

  indexOf(id: string): number {
    return murmur3(id, ROUTING_SEED) % this.#caller.shardCount
  }

  call<T>(index: number, call: (shard: Shard, caller: Caller) => Promise<T>): Promise<T> {
    return callStorage('PostShard', () =>
      call(this.#namespace.getByName(`shard-${index}`) as unknown as Shard, this.#caller),
    )
  }

  callAll<T>(call: (shard: Shard, caller: Caller) => Promise<T>): Promise<T[]> {
    return Promise.all(this.indexes.map((index) => this.call(index, call)))
  }

  /** Asks each shard about those of the ids that it holds. */
  async scatter<T>(
    ids: Iterable<string>,
    call: (shard: Shard, caller: Caller, ids: string[]) => Promise<T[]>,
  ): Promise<T[]> {
    const calls: Promise<T[]>[] = []
    for (const [index, own] of Map.groupBy(new Set(ids), (id) => this.indexOf(id))) {
      for (let start = 0; start < own.length; start += IDS_PER_CALL) {
        calls.push(
          this.call(index, (shard, caller) => call(shard, caller, own.slice(start, start + IDS_PER_CALL))),
        )
      }
    }
    return (await Promise.all(calls)).flat()
  }
}
