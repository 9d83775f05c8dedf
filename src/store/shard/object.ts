import { DurableObject } from 'cloudflare:workers'
import type { Towers } from '../../model/types.ts'
import type { BestQuery, FollowedAccount, NewestHits, ScoredHit } from '../../timeline/ports.ts'
import type { Author, Post } from '../../timeline/post.ts'
import type { Bindings } from '../bindings.ts'
import type { Change } from '../change.ts'
import { Database } from '../database.ts'
import { type SeenData, SeenSet } from '../seen-set.ts'
import { readAccounts, readFollowed } from './accounts.ts'
import { applyChange } from './apply.ts'
import { Embedder } from './embedder.ts'
import { HotWindow } from './hot-window.ts'
import {
  isDeleted,
  type PostLinks,
  readLinks,
  readNewest,
  readPosts,
  type ShardNewestQuery,
} from './reads.ts'
import { SHARD_MIGRATIONS } from './schema.ts'
import { copyFollowerCount, type FollowerCount } from './user-writes.ts'
import { Write } from './write.ts'

/** What the caller takes for granted. During a deploy it may run another version than the shard. */
export interface Caller {
  readonly shardCount: number
  readonly model: string
}

export interface Search {
  readonly newest: readonly ShardNewestQuery[]
  readonly best: readonly BestQuery[]
  readonly seen: SeenData
}

export interface SearchAnswer {
  readonly newest: readonly NewestHits[]
  readonly best: readonly (readonly ScoredHit[])[]
}

export interface ShardStatus {
  readonly posts: number
  readonly databaseBytes: number
  /** Zero until a search has built the hot window. */
  readonly hotPosts: number
  readonly hotBytes: number
  readonly isReembedding: boolean
}

const SWEEP_RETRY_MS = 60_000

/** The posts whose ids hash to one shard, with their labels, counts and vectors. */
export class PostShardObject extends DurableObject<Bindings> {
  readonly #db = new Database(this.ctx.storage, SHARD_MIGRATIONS)
  readonly #towers: Towers
  readonly #embedder: Embedder
  #window: HotWindow | undefined

  constructor(state: DurableObjectState, env: Bindings, towers: Towers) {
    super(state, env)
    this.#towers = towers
    this.#embedder = new Embedder(this.#db, towers)
    state.blockConcurrencyWhile(() => this.#sweepIfNeeded())
  }

  /** Refuses a caller that would look for posts in other shards than they were put in. */
  check({ shardCount }: Caller): void {
    const stored = this.#db.meta<number>('shard_count')
    if (stored === undefined) this.#db.setMeta('shard_count', shardCount)
    else if (stored !== shardCount) {
      throw new Error(`FRESHET_SHARDS is ${shardCount}, but the data is stored in ${stored} shards`)
    }
  }

  posts(caller: Caller, ids: readonly string[]): Post[] {
    this.check(caller)
    return readPosts(this.#db, ids, caller.model)
  }

  isDeleted(caller: Caller, id: string): boolean {
    this.check(caller)
    return isDeleted(this.#db, id)
  }

  accounts(caller: Caller, ids: readonly string[]): Author[] {
    this.check(caller)
    return readAccounts(this.#db, ids)
  }

  followed(caller: Caller, friendIds: readonly string[], count: number): FollowedAccount[] {
    this.check(caller)
    return readFollowed(this.#db, friendIds, count)
  }

  links(caller: Caller, ids: readonly string[]): PostLinks[] {
    this.check(caller)
    return readLinks(this.#db, ids)
  }

  search(caller: Caller, { newest, best, seen }: Search): SearchAnswer {
    this.check(caller)
    const seenSet = new SeenSet(seen)
    return {
      newest: newest.map((query) => readNewest(this.#db, query, seenSet)),
      best: best.map((query) => {
        if ('similarTo' in query.by && caller.model !== this.#towers.version) return []
        this.#window ??= new HotWindow(this.#db, this.#towers)
        return this.#window.best(query, seenSet)
      }),
    }
  }

  status(caller: Caller): ShardStatus {
    this.check(caller)
    const stored = this.#db.first<{ posts: number }>(
      'SELECT count(*) AS posts FROM posts WHERE time IS NOT NULL',
    )
    const hotPosts = this.#window?.size ?? 0
    return {
      posts: stored?.posts ?? 0,
      databaseBytes: this.ctx.storage.sql.databaseSize,
      hotPosts,
      hotBytes: hotPosts * this.#towers.dimensions,
      isReembedding: this.#embedder.needsSweep,
    }
  }

  async apply(caller: Caller, changes: readonly Change[]): Promise<FollowerCount[]> {
    this.check(caller)
    const embeddings = await this.#embedder.embedArrivals(changes)
    const counts = this.#write((write) =>
      changes.flatMap((change) => applyChange(write, change, embeddings.get(change))),
    )
    await this.#sweepIfNeeded()
    return counts
  }

  copyFollowerCounts(caller: Caller, counts: readonly FollowerCount[]): void {
    this.check(caller)
    this.#write((write) => {
      for (const count of counts) copyFollowerCount(write, count)
    })
  }

  override async alarm(): Promise<void> {
    try {
      this.#refreshWindow(await this.#embedder.sweep())
      if (this.#embedder.needsSweep) await this.ctx.storage.setAlarm(Date.now())
    } catch (error) {
      console.error('Embedding stored posts failed, and will be tried again', error)
      await this.ctx.storage.setAlarm(Date.now() + SWEEP_RETRY_MS)
    }
  }

  #write<T>(work: (write: Write) => T): T {
    const [result, changedPosts] = this.#db.transaction(() => {
      const write = new Write(this.#db)
      return [work(write), write.changedPosts] as const
    })
    this.#refreshWindow(changedPosts)
    return result
  }

  #refreshWindow(ids: ReadonlySet<string>): void {
    this.#window?.refresh(ids)
    if (this.#window?.isOverfull) this.#window = undefined
  }

  async #sweepIfNeeded(): Promise<void> {
    if (!this.#embedder.needsSweep || (await this.ctx.storage.getAlarm()) !== null) return
    await this.ctx.storage.setAlarm(Date.now())
  }
}
