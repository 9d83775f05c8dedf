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
import { mergeBest, mergeNewest, shareOf } from './time-key.ts'

interface Queries {
  readonly newest: ShardNewestQuery[]
  readonly best: BestQuery[]
}

/** One shard's answer, with a way from its rows to hits. */
type Answer = Omit<SearchAnswer, 'parcels'> & { hitAt(row: number): Hit }

const hints = new LinkHints()

/** One request's view of the shards. What it has fetched or found, it does not fetch again. */
export class ShardedPostStore implements PostStore {
  readonly #shards: Shards
  readonly #loadSeen: () => Promise<SeenSet>
  /** Undefined for a post that is deleted or unknown, and a promise for one that is on its way. */
  readonly #known = new Map<string, Post | undefined | Promise<void>>()
  #pending: (Queries & { readonly answers: Promise<Answer[]> }) | undefined

  constructor(shards: Shards, loadSeen: () => Promise<SeenSet>) {
    this.#shards = shards
    this.#loadSeen = loadSeen
  }

  async get(ids: readonly string[]): Promise<ReadonlyMap<string, Post>> {
    const missing = this.#unknown(ids)
    if (missing.length > 0) {
      const wanted = [...missing, ...this.#unknown(hints.linksOf(missing))]
      const fetching = this.#fetch(wanted)
      for (const id of wanted) this.#known.set(id, fetching)
    }
    const found = new Map<string, Post>()
    for (const id of ids) {
      const entry = this.#known.get(id)
      const post =
        entry instanceof Promise ? await entry.then(() => this.#known.get(id) as Post | undefined) : entry
      if (post) found.set(id, post)
    }
    return found
  }

  async newest({ authorIds, ...query }: NewestQuery): Promise<NewestHits> {
    const search = this.#nextSearch()
    const authorKeys = authorIds && new Float64Array(authorIds.map(fingerprint))
    const place = search.newest.push({ ...query, authorKeys, count: this.#share(query.count) }) - 1
    const answers = (await search.answers).map(({ newest, hitAt }) => {
      const { rows = [], next } = newest[place] ?? {}
      return { hits: rows.map(hitAt), next }
    })
    return mergeNewest(answers, query.count)
  }

  async best(query: BestQuery): Promise<BestHits> {
    const search = this.#nextSearch()
    const count = this.#share(query.count)
    const place = search.best.push({ ...query, count }) - 1
    const answers = (await search.answers).map(({ best, hitAt }) => {
      const { rows = [], scores = [], exhausted = true } = best[place] ?? {}
      const hits = rows.map(hitAt).map(({ id, key }, index) => ({ id, key, score: scores[index] ?? 0 }))
      return { hits, exhausted }
    })
    const merged = mergeBest(answers, query.count)
    if ('similarTo' in query.by) return merged
    const now = Date.now()
    return { ...merged, hits: merged.hits.map((hit) => ({ ...hit, score: recentActions(hit.score, now) })) }
  }

  #unknown(ids: readonly string[]): string[] {
    return ids.filter((id) => !this.#known.has(id))
  }

  #keep(post: Post): void {
    this.#known.set(post.id, post)
    hints.note(post)
  }

  #share(count: number): number {
    return shareOf(count, this.#shards.count)
  }

  async #fetch(ids: readonly string[]): Promise<void> {
    const parcels = await this.#shards.scatter(ids, async (shard, config, own) => {
      const all: PostBatch[] = []
      for (let answered = 0; answered < own.length; ) {
        const read = await shard.posts(config, own.slice(answered))
        all.push(...read.parcels)
        answered += read.answered
      }
      return all
    })
    for (const id of ids) this.#known.set(id, undefined)
    for (const parcel of parcels) decodeBatch(parcel, (post) => this.#keep(post))
  }

  #nextSearch(): Queries & { readonly answers: Promise<Answer[]> } {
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
    const kept = answers.map((answer) => this.#keepPosts(answer))
    if (newest.length + best.length > 1) this.#fetchLinksEarly()
    return kept
  }

  /** Or each source that looks at its hits would make a round of its own. A failure reaches whoever asks for them. */
  #fetchLinksEarly(): void {
    this.get(hints.linksOf([...this.#known.keys()])).catch(() => {})
  }

  /** Hits come with their posts, which saves the hydrators a round. */
  #keepPosts({ parcels, ...answer }: SearchAnswer): Answer {
    const posts = new Map<number, Post>()
    for (const parcel of parcels) {
      decodeBatch(parcel, (post, row) => {
        posts.set(row, post)
        this.#keep(post)
      })
    }
    function hitAt(row: number): Hit {
      const { id, time } = posts.get(row) as Post
      return { id, key: [time, fingerprint(id)] }
    }
    return { ...answer, hitAt }
  }
}
