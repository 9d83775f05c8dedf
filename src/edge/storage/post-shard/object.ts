import { DurableObject } from 'cloudflare:workers'
import type { Example } from '../../../common/learning/example.ts'
import type { LearnerState } from '../../../common/learning/online-newton.ts'
import type { SavedState } from '../../../common/learning/saved-state.ts'
import type { EngagementStats } from '../../../common/model/activity.ts'
import type { Towers } from '../../../common/model/types.ts'
import type { FollowedAccount } from '../../../engine/core/ports.ts'
import type { Author } from '../../../engine/core/post.ts'
import { type ExportedRows, exportRows, type ShardTable } from '../export/shard-rows.ts'
import type { Change } from '../ingest/change.ts'
import { EVENTS_VERSION } from '../ingest/versions.ts'
import { type Bindings, hotBudget } from '../objects/bindings.ts'
import type { Remote } from '../objects/calls.ts'
import { Database } from '../objects/database.ts'
import { readAccounts, readFollowed } from './accounts.ts'
import { Embedder } from './embedder.ts'
import { EngagementLog } from './engagement-log.ts'
import { WindowCache } from './hot-window/cache.ts'
import { Learner, type LearningModel } from './learner.ts'
import {
  isDeleted,
  type PostLinks,
  type PostsRead,
  type ReadOptions,
  readEmbeddingLength,
  readLinks,
  readPosts,
} from './reads.ts'
import { type Changes, changesAfter, ReplicaSync } from './replication.ts'
import { SHARD_MIGRATIONS } from './schema.ts'
import { type Search, type SearchAnswer, search } from './search/search.ts'
import { applyChange } from './writes/apply.ts'
import { needsRecount, recountNextBatch } from './writes/engagement.ts'
import { chooseExamples, type ExampleAction } from './writes/examples.ts'
import { copyFollowerCount, type FollowerCount } from './writes/users.ts'
import { Write } from './writes/write.ts'

/** What the caller takes for granted. During a deploy it may run another version than the shard. */
export interface ShardConfig {
  readonly shardCount: number
  readonly model: string
  /** Set on a call to a replica: the name of the object that it copies. */
  readonly primary?: string
}

export interface Applied {
  readonly followerCounts: readonly FollowerCount[]
  readonly mayHide: boolean
  /** The version of the events that the shard understands. A shard of the first version gives none. */
  readonly version?: number
  readonly examples?: readonly ExampleAction[]
}

export interface ShardStatus {
  readonly posts: number
  readonly databaseBytes: number
  readonly hotPosts: number
  readonly hotBytes: number
  /** Whether it can wake from packs and a few changes. It packs again soon after many writes. */
  readonly isPacked: boolean
  readonly isReembedding: boolean
}

/** Writes come in bursts, and one packing after a burst is enough. It is also before an idle object is evicted. */
const PACKING_DELAY = 5000
const SWEEP_RETRY_DELAY = 60_000

/** About the most that all shards together give a Worker at once: ten times a usual ranking's posts. */
const CHARACTERS_PER_ROUND = 8_000_000

/** The posts whose ids hash to one shard, with their labels, counts and vectors. Or a replica of such a shard. */
export class PostShardObject extends DurableObject<Bindings> {
  readonly #db = new Database(this.ctx.storage, SHARD_MIGRATIONS)
  readonly #replicaSync = new ReplicaSync(this.#db)
  readonly #engagementLog = new EngagementLog()
  readonly #learner = new Learner(this.#db)
  readonly #towers: Towers
  readonly #embedder: Embedder
  readonly #hot: WindowCache
  #shardCount = this.#db.meta<number>('shard_count')

  constructor(state: DurableObjectState, env: Bindings, towers: Towers) {
    super(state, env)
    this.#towers = towers
    this.#embedder = new Embedder(this.#db, towers)
    this.#hot = new WindowCache(this.#db, towers, state.id.toString(), hotBudget(env))
    state.blockConcurrencyWhile(() => this.#scheduleUpkeep())
  }

  /** Refuses a caller that would look for posts in other shards than they were put in. */
  check({ shardCount, primary }: ShardConfig): void {
    if (this.#shardCount === undefined) {
      this.#db.setMeta('shard_count', shardCount)
      this.#db.setMeta('primary', primary)
      this.#shardCount = shardCount
    } else if (this.#shardCount !== shardCount) {
      throw new Error(`FRESHET_SHARDS is ${shardCount}, but the data is stored in ${this.#shardCount} shards`)
    }
  }

  async posts(config: ShardConfig, ids: readonly string[]): Promise<PostsRead> {
    await this.#admitRead(config)
    return readPosts(this.#db, ids, readFor(config))
  }

  async accounts(config: ShardConfig, ids: readonly string[]): Promise<Author[]> {
    await this.#admitRead(config)
    return readAccounts(this.#db, ids)
  }

  async search(config: ShardConfig, queries: Search): Promise<SearchAnswer> {
    await this.#admitRead(config)
    const isSameModel = config.model === this.#towers.version
    return search({ ...readFor(config), db: this.#db, hot: () => this.#hot.current(), isSameModel }, queries)
  }

  followed(config: ShardConfig, friendIds: readonly string[], count: number): FollowedAccount[] {
    this.check(config)
    return readFollowed(this.#db, friendIds, count)
  }

  async links(config: ShardConfig, ids: readonly string[]): Promise<PostLinks[]> {
    await this.#admitRead(config)
    return readLinks(this.#db, ids)
  }

  isDeleted(config: ShardConfig, id: string): boolean {
    this.check(config)
    return isDeleted(this.#db, id)
  }

  embeddingLength(config: ShardConfig): number | undefined {
    this.check(config)
    return readEmbeddingLength(this.#db)
  }

  exportRows(
    config: ShardConfig,
    table: ShardTable,
    after: readonly (string | number)[] | undefined,
  ): ExportedRows {
    this.check(config)
    return exportRows(this.#db, table, after)
  }

  status(config: ShardConfig): ShardStatus {
    this.check(config)
    const { size: hotPosts, bytes: hotBytes } = this.#hot.current()
    const { posts = 0 } =
      this.#db.first<{ posts: number }>('SELECT count(*) AS posts FROM posts WHERE time IS NOT NULL') ?? {}
    return {
      posts,
      databaseBytes: this.ctx.storage.sql.databaseSize,
      hotPosts,
      hotBytes,
      isPacked: !this.#hot.needsSnapshot,
      isReembedding: this.#needsSweep,
    }
  }

  /** `viewerIds` are users of this shard who have a Viewer object. Nothing else can list those for an export. */
  async apply(
    config: ShardConfig,
    changes: readonly Change[],
    viewerIds: readonly string[],
  ): Promise<Applied> {
    this.check(config)
    const embeddings = await this.#embedder.embedArrivals(changes)
    const applied = Write.run(this.#db, (write) => {
      for (const id of viewerIds) this.#db.run('INSERT OR IGNORE INTO viewers VALUES (?)', id)
      const followerCounts = changes.flatMap((change) => applyChange(write, change, embeddings.get(change)))
      const examples = chooseExamples(this.#db, write.firstActions, config.shardCount)
      this.#engagementLog.add(changes[0]?.arrivedAt ?? 0, write.engagementBefore)
      return { followerCounts, examples, mayHide: write.mayHide, version: EVENTS_VERSION }
    })
    await this.#scheduleUpkeep()
    return applied
  }

  copyFollowerCounts(config: ShardConfig, counts: readonly FollowerCount[]): void {
    this.check(config)
    Write.run(this.#db, (write) => {
      for (const count of counts) copyFollowerCount(write, count)
    })
  }

  engagementBefore(config: ShardConfig, time: number): [postId: string, stats: EngagementStats][] {
    this.check(config)
    return this.#engagementLog.before(time)
  }

  // Only the object that is named `learner` is asked for the next four.

  learnerState(model: LearningModel): LearnerState {
    return this.#learner.stateOf(model)
  }

  learn(model: LearningModel, example: Example): void {
    this.#learner.learn(model, example)
  }

  exportLearned(): SavedState[] {
    return this.#learner.saved
  }

  restoreLearned(state: SavedState): void {
    this.#learner.restore(state)
  }

  changes(config: ShardConfig, after: number): Changes {
    this.check(config)
    return changesAfter(this.#db, after)
  }

  expire(config: ShardConfig): void {
    this.#replicaSync.expire()
    // What was deleted must leave this copy even if nobody reads it. After a failure, the next read catches up.
    if (this.#db.seq > 0) this.#admitRead(config).catch(() => {})
  }

  override async alarm(): Promise<void> {
    try {
      if (this.#needsSweep) await this.#embedder.sweep()
      else if (this.#needsRecount) Write.run(this.#db, recountNextBatch)
      if (this.#hasBacklog) await this.ctx.storage.setAlarm(Date.now())
      else if (this.#hot.needsSnapshot) this.#hot.saveSnapshot()
    } catch (error) {
      console.error('Embedding or packing stored posts failed, and will be tried again', error)
      await this.ctx.storage.setAlarm(Date.now() + SWEEP_RETRY_DELAY)
    }
  }

  async #admitRead(config: ShardConfig): Promise<void> {
    this.check(config)
    const { primary, ...own } = config
    if (primary === undefined) return
    const isCurrent = await this.#replicaSync.isCurrent(async (after) => {
      await this.#scheduleUpkeep()
      return (this.env.POST_SHARDS.getByName(primary) as unknown as Remote<PostShardObject>).changes(
        own,
        after,
      )
    })
    if (!isCurrent) throw new Error('this replica is still catching up')
  }

  /** A replica gets its vectors from its primary, and an empty shard has nothing to embed. */
  get #needsSweep(): boolean {
    return this.#db.seq > 0 && this.#db.meta('primary') === undefined && this.#embedder.needsSweep
  }

  /** A replica has no table of actions, and gets the new counts from its primary. */
  get #needsRecount(): boolean {
    return this.#db.meta('primary') === undefined && needsRecount(this.#db)
  }

  get #hasBacklog(): boolean {
    return this.#needsSweep || this.#needsRecount
  }

  async #scheduleUpkeep(): Promise<void> {
    const hasBacklog = this.#hasBacklog
    if (!(hasBacklog || this.#hot.needsSnapshot) || (await this.ctx.storage.getAlarm()) !== null) return
    await this.ctx.storage.setAlarm(Date.now() + (hasBacklog ? 0 : PACKING_DELAY))
  }
}

function readFor({ model, shardCount }: ShardConfig): ReadOptions {
  return { model, characters: CHARACTERS_PER_ROUND / shardCount }
}
