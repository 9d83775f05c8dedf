import { firstInterestAt } from '../../../common/events/actions.ts'
import {
  type Activity,
  countPeople,
  type EngagementStats,
  NO_ACTIVITY,
  withCountChanged,
  withPerson,
} from '../../../common/model/activity.ts'
import type { HistoryEntry } from '../../../common/model/types.ts'
import type { Candidate } from '../../../common/model/viewer-summary.ts'
import type { Log, LoggedAction, LoggedPost } from '../dataset.ts'
import { Leaderboard, lastAccepted } from './leaderboard.ts'

interface Account {
  /** The actions that have not been undone, oldest first. */
  readonly actions: LoggedAction[]
  /** For each post that they have acted on, when they first sent each action. A repeat is not new. */
  readonly actedOn: Map<LoggedPost, Map<string, number>>
  readonly follows: Set<string>
}

/**
 * Replays a log in time order, and holds what storage would have held at the current time. It only moves
 * forwards and never reads ahead, so nothing computed from it can leak the future.
 */
export class Replay {
  /** The posts that exist, oldest first. */
  readonly posts: LoggedPost[] = []
  readonly hottest = new Leaderboard()
  readonly #log: Log
  readonly #onAction: ((action: LoggedAction) => void) | undefined
  readonly #activity = new Map<LoggedPost, Activity>()
  /** For each post, when each person first showed interest in it. */
  readonly #firstInterest = new Map<LoggedPost, Map<string, number>>()
  readonly #accounts = new Map<string, Account>()
  #now = -Infinity
  #nextAction = 0
  #nextFollow = 0

  constructor(log: Log, onAction?: (action: LoggedAction) => void) {
    this.#log = log
    this.#onAction = onAction
  }

  /** Applies the posts written up to `now`, and the actions and follows strictly before it. */
  advance(now: number): void {
    const { posts, actions, follows } = this.#log
    this.#now = now
    for (let post = posts[this.posts.length]; post && post.time <= now; post = posts[this.posts.length]) {
      this.posts.push(post)
    }
    for (let next = actions[this.#nextAction]; next && next.at < now; next = actions[++this.#nextAction]) {
      this.#applyAction(next)
    }
    for (let next = follows[this.#nextFollow]; next && next.at < now; next = follows[++this.#nextFollow]) {
      const followed = this.#account(next.user_id).follows
      if (next.type === 'follow') followed.add(next.target_id)
      else followed.delete(next.target_id)
    }
  }

  /** The user's newest actions, oldest first. */
  history(userId: string, length: number): HistoryEntry[] {
    return this.#account(userId)
      .actions.slice(-length)
      .filter(({ post }) => post.time <= this.#now)
      .map(({ post, action, surface, at }) => {
        const audience = this.#activity.get(post)?.audience
        return { post, action, surface, at, postedAt: post.time, audience }
      })
  }

  /** Returns a test for the posts that exist now, and that the user has neither written nor acted on. */
  eligibleFor(userId: string): (post: LoggedPost) => boolean {
    const { actedOn } = this.#account(userId)
    return (post) => post.time <= this.#now && post.authorId !== userId && !actedOn.has(post)
  }

  newest(count: number, accept: (post: LoggedPost) => boolean): LoggedPost[] {
    return lastAccepted(this.posts, count, accept)
  }

  followedBy(userId: string): ReadonlySet<string> {
    return this.#account(userId).follows
  }

  candidate(userId: string, post: LoggedPost, vector?: Int8Array): Candidate {
    const { time, isReply } = post
    const hasVideo = Boolean(post.videoMs)
    const activity = this.#activity.get(post) ?? NO_ACTIVITY
    return {
      post,
      time,
      isReply,
      hasVideo,
      activity,
      followed: this.followedBy(userId).has(post.authorId),
      vector,
    }
  }

  #applyAction(next: LoggedAction): void {
    const { userId, post, action, undo } = next
    const { actions, actedOn } = this.#account(userId)
    const isSame = (other: LoggedAction): boolean => other.post === post && other.action === action
    const index = actedOn.has(post) ? actions.findLastIndex(isSame) : -1
    const [replaced] = index < 0 ? [] : actions.splice(index, 1)
    if (!undo) {
      actions.push(next)
      const firstSent = actedOn.get(post) ?? new Map<string, number>()
      actedOn.set(post, firstSent.set(action, firstSent.get(action) ?? next.at))
    }
    const { counts } = this.#activity.get(post) ?? NO_ACTIVITY
    const change = Number(!undo) - Number(replaced !== undefined)
    const activity = {
      ...this.#engagementAfter(userId, post),
      counts: withCountChanged(counts, action, change),
    }
    this.#activity.set(post, activity)
    this.hottest.set(post, activity.heat)
    this.#onAction?.(next)
  }

  /** A post's engagement, now that one user's actions on it have changed. */
  #engagementAfter(userId: string, post: LoggedPost): EngagementStats {
    const before = this.#activity.get(post) ?? NO_ACTIVITY
    const { actions, actedOn } = this.#account(userId)
    const standing = actions.filter((other) => other.post === post)
    const at = firstInterestAt(
      standing.map(({ action, at }) => ({ action, time: actedOn.get(post)?.get(action) ?? at })),
    )
    const firstInterest = this.#firstInterest.get(post) ?? new Map<string, number>()
    const earlier = firstInterest.get(userId)
    if (userId === post.authorId || at === earlier) return before

    this.#firstInterest.set(post, firstInterest)
    if (at === undefined) firstInterest.delete(userId)
    else firstInterest.set(userId, at)
    return earlier === undefined && at !== undefined
      ? withPerson(before, userId, at)
      : countPeople(firstInterest)
  }

  #account(userId: string): Account {
    const account = this.#accounts.get(userId) ?? { actions: [], actedOn: new Map(), follows: new Set() }
    this.#accounts.set(userId, account)
    return account
  }
}
