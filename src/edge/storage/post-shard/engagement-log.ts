import type { EngagementStats } from '../../../common/model/activity.ts'

interface Entry {
  /** When the batch that changed the post arrived. */
  readonly at: number
  readonly postId: string
  readonly before: EngagementStats
}

/** Learning asks within moments of a write, and one batch changes at most 1,000 posts. */
const MAX_ENTRIES = 1200

/**
 * The latest changes to posts' engagement, in memory. Learning runs after an action is stored, and undoes
 * these changes so that the terms never contain the action that they are to predict.
 */
export class EngagementLog {
  readonly #entries: Entry[] = []

  add(at: number, changed: ReadonlyMap<string, EngagementStats>): void {
    for (const [postId, before] of changed) this.#entries.push({ at, postId, before })
    this.#entries.splice(0, this.#entries.length - MAX_ENTRIES)
  }

  /** How each post that has changed since `time` stood just before it. */
  before(time: number): [postId: string, stats: EngagementStats][] {
    const earliest = new Map<string, EngagementStats>()
    for (const { at, postId, before } of this.#entries) {
      if (at >= time && !earliest.has(postId)) earliest.set(postId, before)
    }
    return [...earliest]
  }
}
