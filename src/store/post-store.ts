import { fingerprint } from '../core/hash.ts'
import { recentActions } from '../model/heat.ts'
import type { BestQuery, NewestHits, NewestQuery, PostStore, ScoredHit } from '../timeline/ports.ts'
import type { Post } from '../timeline/post.ts'
import { NOTHING_SEEN, type SeenSet } from './seen-set.ts'
import type { SearchAnswer } from './shard/object.ts'
import type { ShardNewestQuery } from './shard/reads.ts'
import type { Shards } from './shards.ts'
import { compareBestFirst, mergeNewest } from './time-key.ts'

interface PendingSearch {
  readonly newest: ShardNewestQuery[]
  readonly best: BestQuery[]
  readonly answers: Promise<SearchAnswer[]>
}

/** One request's view of the shards. What it has fetched, it does not fetch again. */
export class ShardedPostStore implements PostStore {
  readonly #shards: Shards
  readonly #loadSeen: () => Promise<SeenSet>
  readonly #fetches = new Map<string, Promise<ReadonlyMap<string, Post>>>()
  #pending: PendingSearch | undefined

  constructor(shards: Shards, loadSeen: () => Promise<SeenSet>) {
    this.#shards = shards
    this.#loadSeen = loadSeen
  }

  async get(ids: readonly string[]): Promise<ReadonlyMap<string, Post>> {
    const missing = ids.filter((id) => !this.#fetches.has(id))
    if (missing.length > 0) {
      const fetch = this.#fetch(missing)
      for (const id of missing) this.#fetches.set(id, fetch)
    }
    const fetched = await Promise.all(new Set(ids.map((id) => this.#fetches.get(id))))
    const found = new Map<string, Post>()
    for (const id of ids) {
      const post = fetched.find((posts) => posts?.has(id))?.get(id)
      if (post) found.set(id, post)
    }
    return found
  }

  async newest({ authorIds, ...query }: NewestQuery): Promise<NewestHits> {
    const search = this.#nextSearch()
    const place = search.newest.push({ ...query, authorKeys: authorIds?.map(fingerprint) }) - 1
    const answers = (await search.answers).flatMap(({ newest }) => newest[place] ?? [])
    return mergeNewest(answers, query.count)
  }

  async best(query: BestQuery): Promise<readonly ScoredHit[]> {
    const search = this.#nextSearch()
    const place = search.best.push(query) - 1
    const hits = (await search.answers).flatMap(({ best }) => best[place] ?? [])
    const top = hits.sort(compareBestFirst).slice(0, query.count)
    if ('similarTo' in query.by) return top
    const now = Date.now()
    return top.map((hit) => ({ ...hit, score: recentActions(hit.score, now) }))
  }

  async #fetch(ids: readonly string[]): Promise<ReadonlyMap<string, Post>> {
    const posts = await this.#shards.scatter(ids, (shard, caller, own) => shard.posts(caller, own))
    return new Map(posts.map((post) => [post.id, post]))
  }

  #nextSearch(): PendingSearch {
    if (this.#pending) return this.#pending
    const queries: Omit<PendingSearch, 'answers'> = { newest: [], best: [] }
    this.#pending = { ...queries, answers: Promise.resolve().then(() => this.#send(queries)) }
    return this.#pending
  }

  async #send({ newest, best }: Omit<PendingSearch, 'answers'>): Promise<SearchAnswer[]> {
    this.#pending = undefined
    const skipsSeen = [...newest, ...best].some(({ skipSeen }) => skipSeen)
    const seen = skipsSeen ? (await this.#loadSeen()).data : NOTHING_SEEN
    return this.#shards.callAll((shard, caller) => shard.search(caller, { newest, best, seen }))
  }
}
