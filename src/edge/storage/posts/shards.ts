import { messageOf } from '../../../common/errors.ts'
import { murmur3 } from '../../../common/hash.ts'
import type { Bindings } from '../objects/bindings.ts'
import { callStorage, type Remote } from '../objects/calls.ts'
import { softTimeout, within } from '../objects/deadlines.ts'
import type { PostShardObject } from '../post-shard/object.ts'
import type { ShardConfig } from '../post-shard/protocol.ts'
import { chooseReplica, type Origin, type Replica } from './replicas.ts'

type Shard = Remote<PostShardObject>
type Call<T> = (shard: Shard, config: ShardConfig) => Promise<T>

/**
 * The seed of the hash that assigns an id to a shard. It differs from the seeds of `hashPair`, so that the
 * ids in one shard still spread evenly over a Bloom filter.
 */
const ROUTING_SEED = 2

/**
 * A list of ids is bound to a query as one JSON value of at most 2 MB, and escaping can make an id six times
 * longer.
 */
const IDS_PER_CALL = 1000

/** Routes calls to the post shards and their replicas. */
export class Shards {
  readonly #bindings: Bindings
  readonly #config: ShardConfig
  readonly #replicas: readonly Replica[]
  readonly #readFrom: Replica | undefined
  #isChecked = false

  constructor(
    bindings: Bindings,
    config: ShardConfig,
    replicas: readonly Replica[] = [],
    readFrom?: Replica,
  ) {
    this.#bindings = bindings
    this.#config = config
    this.#replicas = replicas
    this.#readFrom = readFrom
  }

  get count(): number {
    return this.#config.shardCount
  }

  get readsReplicas(): boolean {
    return this.#readFrom !== undefined
  }

  get indexes(): number[] {
    return Array.from({ length: this.count }, (_, index) => index)
  }

  /** Returns shards that read posts and accounts from the replica nearest to the request, if there are replicas. */
  near(request: Request, viewerKey: string): Shards {
    const replica =
      this.#replicas.length > 0 && chooseReplica(this.#replicas, request.cf as Origin | undefined, viewerKey)
    return replica ? new Shards(this.#bindings, this.#config, this.#replicas, replica) : this
  }

  indexOf(id: string): number {
    return murmur3(id, ROUTING_SEED) % this.count
  }

  /**
   * Throws if the configured shard count differs from the stored one. Call it before a write. It asks shard
   * 0, which exists under any shard count.
   */
  async checkCount(): Promise<void> {
    if (!this.#isChecked) await this.call(0, (shard, config) => shard.check(config))
    this.#isChecked = true
  }

  /** Calls one shard. If the chosen replica fails or is slow, the primary answers instead. */
  async call<T>(index: number, call: Call<T>): Promise<T> {
    if (this.#readFrom) {
      try {
        const reading = this.#callReplica(index, this.#readFrom, call)
        return await within(softTimeout(this.#bindings), 'The replica', reading)
      } catch (error) {
        console.warn(`The primary answers for a replica: ${messageOf(error)}`)
      }
    }
    return callStorage('PostShard', () => call(this.#stub(primaryName(index)), this.#config))
  }

  /** Calls the one object that holds the learned weights. */
  callLearner<T>(call: (learner: Shard) => Promise<T>): Promise<T> {
    return callStorage('The learner', () => call(this.#stub('learner')))
  }

  callAll<T>(call: Call<T>): Promise<T[]> {
    return Promise.all(this.indexes.map((index) => this.call(index, call)))
  }

  /** Groups the ids by shard, calls those shards concurrently and joins their results. */
  async scatter<T>(
    ids: Iterable<string>,
    call: (shard: Shard, config: ShardConfig, ids: string[]) => Promise<T[]>,
  ): Promise<T[]> {
    const calls: Promise<T[]>[] = []
    for (const [index, shardIds] of Map.groupBy(new Set(ids), (id) => this.indexOf(id))) {
      for (let start = 0; start < shardIds.length; start += IDS_PER_CALL) {
        const chunk = shardIds.slice(start, start + IDS_PER_CALL)
        calls.push(this.call(index, (shard, config) => call(shard, config, chunk)))
      }
    }
    return (await Promise.all(calls)).flat()
  }

  /** Makes every replica of a shard catch up with the primary before it serves another read. */
  async expireReplicas(index: number): Promise<void> {
    await Promise.all(
      this.#replicas.map((replica) =>
        this.#callReplica(index, replica, (shard, config) => shard.expire(config)),
      ),
    )
  }

  #callReplica<T>(index: number, { name, hint }: Replica, call: Call<T>): Promise<T> {
    const config = { ...this.#config, primary: primaryName(index) }
    return callStorage('PostShard replica', () =>
      call(this.#stub(`${config.primary}/${name}`, { locationHint: hint }), config),
    )
  }

  #stub(name: string, options?: DurableObjectNamespaceGetDurableObjectOptions): Shard {
    return this.#bindings.POST_SHARDS.getByName(name, options) as unknown as Shard
  }
}

function primaryName(index: number): string {
  return `shard-${index}`
}
