import type { Activity } from './activity.ts'
import { type Engagement, groupByPost, showsInterest } from './features.ts'
import type { HistoryEntry, PostContent } from './types.ts'

/** A post as it stands at the moment of ranking. Serving fills this from the stores, and training from a replay. */
export interface Candidate {
  readonly post: PostContent
  readonly time: number
  readonly isReply: boolean
  readonly hasVideo: boolean
  readonly activity: Activity
  /** Whether the viewer follows its author. */
  readonly followed: boolean
  readonly vector?: Int8Array | undefined
}

/** The viewer at the moment of ranking. */
export interface ViewerSummary {
  readonly id: string
  readonly now: number
  /** Oldest first. */
  readonly history: readonly HistoryEntry[]
  readonly engagements: readonly Engagement[]
  /** When they last acted. Minus infinity without a history. */
  readonly lastAt: number
  /** By author: the posts that they showed interest in, less those that they objected to. */
  readonly affinity: ReadonlyMap<string, number>
  /** From 0 to 1: how much of their history they came to while it was new. */
  readonly promptness: number
  readonly vector?: Int8Array | undefined
}

const PROMPTLY = 2 * 3_600_000
/** Counted as late, so that one early action does not make a habit. */
const IMAGINED_POSTS = 2

export function summarizeViewer(
  id: string,
  now: number,
  history: readonly HistoryEntry[],
  vector?: Int8Array,
): ViewerSummary {
  const engagements = groupByPost(history)
  const affinity = new Map<string, number>()
  for (const engagement of engagements) {
    const { authorId } = engagement.post
    affinity.set(authorId, (affinity.get(authorId) ?? 0) + (showsInterest(engagement) ? 1 : -1))
  }
  const others = engagements.filter(({ post }) => post.authorId !== id)
  const prompt = others.filter(({ at, postedAt = at }) => at - postedAt < PROMPTLY)
  const promptness = prompt.length / (others.length + IMAGINED_POSTS)
  return {
    id,
    now,
    history,
    engagements,
    lastAt: history.at(-1)?.at ?? -Infinity,
    affinity,
    promptness,
    vector,
  }
}

export function affinityFor({ affinity }: ViewerSummary, { post }: Candidate): number {
  const count = affinity.get(post.authorId) ?? 0
  return Math.sign(count) * Math.log1p(Math.abs(count))
}

/** When the post was last acted on, or else written. */
export function lastActivityAt({ time, activity }: Candidate): number {
  return Math.max(time, activity.actedAt ?? time)
}
