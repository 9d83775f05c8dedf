import type { PostAction } from '../post-shard/reads.ts'

type Ask = (postIds: readonly string[]) => Promise<readonly PostAction[]>

/** More posts than this are the candidates of a ranking, of which few will be served. */
const MAX_PREFETCHED = 300

/**
 * Collects one viewer's actions on the posts that a request loads. A primary sends them with the posts. A
 * replica has no table of actions, so for its posts the viewer's own object is asked.
 */
export class ActionLoader {
  readonly viewerId: string
  readonly #askViewer: Ask
  readonly #byPost = new Map<string, readonly string[]>()
  readonly #prefetches: Promise<void>[] = []

  constructor(viewerId: string, askViewer: Ask) {
    this.viewerId = viewerId
    this.#askViewer = askViewer
  }

  /** Notes all of the viewer's actions on these posts. */
  add(postIds: readonly string[], actions: readonly PostAction[]): void {
    const found = actionsByPost(actions)
    for (const id of postIds) this.#byPost.set(id, found.get(id) ?? [])
  }

  /** Starts asking beside a round of calls that is made anyway. After a failure, `load` asks again. */
  prefetch(postIds: readonly string[]): void {
    if (postIds.length <= MAX_PREFETCHED) this.#prefetches.push(this.#ask(postIds).catch(() => {}))
  }

  async load(postIds: readonly string[]): Promise<ReadonlyMap<string, readonly string[]>> {
    await Promise.all(this.#prefetches)
    await this.#ask(postIds)
    return this.#byPost
  }

  async #ask(postIds: readonly string[]): Promise<void> {
    const unknown = postIds.filter((id) => !this.#byPost.has(id))
    if (unknown.length > 0) this.add(unknown, await this.#askViewer(unknown))
  }
}

export function actionsByPost(actions: readonly PostAction[]): Map<string, string[]> {
  const groups = Map.groupBy(actions, ([postId]) => postId)
  return new Map([...groups].map(([postId, group]) => [postId, group.map(([, action]) => action)]))
}
