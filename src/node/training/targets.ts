import { isNegativeAction } from '../../common/events/actions.ts'
import type { Log, LoggedAction } from './dataset.ts'

/** Finds each user's first action on each post by someone else. An action dated before its post is left out. */
export function findChoices({ actions }: Log): LoggedAction[] {
  const touched = new Set<string>()
  return actions.filter(({ userId, post, undo, at }) => {
    const key = pairKey(userId, post.id)
    if (undo || touched.has(key)) return false
    touched.add(key)
    return post.authorId !== userId && at >= post.time
  })
}

/** Finds the targets, which are the actions that a feed should predict: the first actions that are not negative. */
export function findTargets(log: Log): LoggedAction[] {
  return findChoices(log).filter(({ action }) => !isNegativeAction(action))
}

/** The time at which the last `share` of the targets begins. */
export function startOfLast(targets: readonly LoggedAction[], share: number): number {
  return targets[Math.floor(targets.length * (1 - share))]?.at ?? Infinity
}

export function pairKey(userId: string, postId: string): string {
  return `${userId}\0${postId}`
}

/** What a target at this rank adds to NDCG@10. The first rank is 0, and -1 is a miss. */
export function gainAt(rank: number): number {
  return rank >= 0 && rank < 10 ? 1 / Math.log2(rank + 2) : 0
}

/** At most `count` of the items, evenly spread and in their order. */
export function evenSample<T>(items: readonly T[], count: number): T[] {
  const length = Math.min(count, items.length)
  return Array.from({ length }, (_, index) => items[Math.floor((index * items.length) / length)] as T)
}
