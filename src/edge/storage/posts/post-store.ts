import { fingerprint } from '../../../common/hash.ts'
import { recentActions } from '../../../common/model/decayed-count.ts'
import type {
  BestHits,
  BestQuery,
  Hit,
  NewestHits,
  NewestQuery,
  PostStore,
} from '../../../engine/core/ports.ts'
import type { Post } from '../../../engine/core/post.ts'
import type { ShardNewestQuery } from '../post-shard/search/newest.ts'
import type { SearchAnswer } from '../post-shard/search/search.ts'
import { NOTHING_SEEN, type SeenSet } from '../seen/seen-set.ts'
import { LinkHints } from './link-hints.ts'
import { decodeBatch, type PostBatch } from './post-batch.ts'
import type { Shards } from './shards.ts'
import { countPerShard, mergeBest, mergeNewest } from './time-key.ts'

interface Queries {
  readonly newest: ShardNewestQuery[]
  readonly best: BestQuery[]
}

/** Queries that will go to the shards together, and the promise of each shard's answer. */
interface PendingSearch extends Queries {
  readonly answers: Promise<Answer[]>
}

/** One shard's answer to a search. `hitAt` turns one of its row numbers into a hit. */
type Answer = Omit<SearchAnswer, 'parcels'> & { hitAt(row: number): Hit }

/** Shared by all requests in this isolate. */
const linkHints = new LinkHints()

/** Reads and searches posts across the shards for one request. It caches every post, so none is fetched twice. */
export class ShardedPostStore implements PostStore {
  readonly #shards: Shards
  readonly #loadSeen: () => Promise<SeenSet>
  /** Posts by id. The value is undefined for a deleted or unknown post, and a promise while it is being fetched. */
  readonly #cache = new Map<string, Post | undefined | Promise<void>>()
  readonly #deletedAuthors = new Map<string, string>()
  #pending: PendingSearch | undefined

  constructor(shards: Shards, loadSeen: () => Promise<SeenSet>) {
    this.#shards = shards
    this.#loadSeen = loadSeen
  }

  async get(ids: readonly string[]): Promise<ReadonlyMap<string, Post>> {
    const missing = this.#uncached(ids)
    if (missing.length > 0) {
      const wanted = [...missing, ...this.#uncached(linkHints.linksOf(missing))]
      const fetching = this.#fetch(wanted)
      for (const id of wanted) this.#cache.set(id, fetching)
    }
    const found = new Map<string, Post>()
    for (const id of ids) {
      const entry = this.#cache.get(id)
      if (entry instanceof Promise) await entry
      const post = this.#cache.get(id) as Post | undefined
      if (post) found.set(id, post)
    }
    return found
  }

  authorOfDeleted(id: string): string | undefined {
    return this.#deletedAuthors.get(id)
  }

  async newest({ authorIds, ...query }: NewestQuery): Promise<NewestHits> {
    const search = this.#pendingSearch()
    const authorKeys = authorIds && new Float64Array(authorIds.map(fingerprint))
    const queryIndex =
      search.newest.push({ ...query, authorKeys, count: this.#countPerShard(query.count) }) - 1
    const answers = (await search.answers).map(({ newest, hitAt }) => {
      const { rows = [], next } = newest[queryIndex] ?? {}
      return { hits: rows.map(hitAt), next }
    })
    return mergeNewest(answers, query.count)
  }

  async best(query: BestQuery): Promise<BestHits> {
    const search = this.#pendingSearch()
    const count = this.#countPerShard(query.count)
    const queryIndex = search.best.push({ ...query, count }) - 1
    const answers = (await search.answers).map(({ best, hitAt }) => {
      const { rows = [], scores = [], exhausted = true } = best[queryIndex] ?? {}
      const hits = rows.map(hitAt).map(({ id, key }, index) => ({ id, key, score: scores[index] ?? 0 }))
      return { hits, exhausted }
    })
    const merged = mergeBest(answers, query.count, query.spreadAuthors)
    if ('similarTo' in query.by) return merged
    // Shards rank by heat, which is a logarithm. Callers get the decayed count of actions that it stands for.
    const now = Date.now()
    return { ...merged, hits: merged.hits.map((hit) => ({ ...hit, score: recentActions(hit.score, now) })) }
  }

  #uncached(ids: readonly string[]): string[] {
    return ids.filter((id) => !this.#cache.has(id))
  }

  #remember(post: Post): void {
    this.#cache.set(post.id, post)
    linkHints.remember(post)
  }

  #countPerShard(count: number): number {
    return countPerShard(count, this.#shards.count)
  }

  async #fetch(ids: readonly string[]): Promise<void> {
    const fetched = await this.#shards.scatter(ids, async (shard, config, shardIds) => {
      const batches: PostBatch[] = []
      // A shard answers only some of the ids when the posts are large, so ask again for the rest.
      for (let answered = 0; answered < shardIds.length; ) {
        const read = await shard.posts(config, shardIds.slice(answered))
        batches.push(...read.parcels)
        for (const [id, authorId] of read.deletedAuthors ?? []) this.#deletedAuthors.set(id, authorId)
        answered += read.answered
      }
      return batches
    })
    for (const id of ids) this.#cache.set(id, undefined)
    for (const batch of fetched) decodeBatch(batch, (post) => this.#remember(post))
  }

  /**
   * Returns the search that is collecting queries, or starts one. It is sent in a microtask, so that sources
   * that run concurrently share one call to each shard.
   */
  #pendingSearch(): PendingSearch {
    if (this.#pending) return this.#pending
    const queries: Queries = { newest: [], best: [] }
    this.#pending = { ...queries, answers: Promise.resolve().then(() => this.#send(queries)) }
    return this.#pending
  }

  async #send({ newest, best }: Queries): Promise<Answer[]> {
    this.#pending = undefined
    const skipsSeen = [...newest, ...best].some(({ skipSeen }) => skipSeen)
    const seen = skipsSeen ? (await this.#loadSeen()).data : NOTHING_SEEN
    const answers = await this.#shards.callAll((shard, config) =>
      shard.search(config, { newest, best, seen }),
    )
    const decoded = answers.map((answer) => this.#decodeAnswer(answer))
    if (newest.length + best.length > 1) this.#prefetchLinks()
    return decoded
  }

  /**
   * Starts fetching the posts that the hits link to, so that each source does not spend a round of calls on
   * its own links. A failure is ignored here, because it reaches whoever later asks for those posts.
   */
  #prefetchLinks(): void {
    this.get(linkHints.linksOf([...this.#cache.keys()])).catch(() => {})
  }

  /** Decodes and caches the posts that came with a shard's hits, which saves the hydrators a round of calls. */
  #decodeAnswer({ parcels, ...answer }: SearchAnswer): Answer {
    const posts = new Map<number, Post>()
    for (const batch of parcels) {
      decodeBatch(batch, (post, row) => {
        posts.set(row, post)
        this.#remember(post)
      })
    }
    function hitAt(row: number): Hit {
      const { id, time } = posts.get(row) as Post
      return { id, key: [time, fingerprint(id)] }
    }
    return { ...answer, hitAt }
  }
}
