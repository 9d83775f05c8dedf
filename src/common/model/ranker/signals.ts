// The ranker's numeric input features, called signals. A trained model depends on their order and scale.
import { BURST_HALF_LIFE, countOf } from '../activity.ts'
import { recentActions } from '../decayed-count.ts'
import { type Engagement, showsInterest } from '../features.ts'
import { affinityFor, type Candidate, lastActivityAt, type ViewerSummary } from '../viewer-summary.ts'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR
/** Durations are capped at this, so that the time since something that never happened is finite. */
const MAX_DURATION = 3650 * DAY

/** A duration on a logarithmic scale, from -1 for zero to about 2 for years. */
function logDuration(milliseconds: number): number {
  return Math.log1p(Math.min(MAX_DURATION, Math.max(0, milliseconds)) / MINUTE) / 5 - 1
}

/**
 * A duration as its logarithm and its recency on three time scales, so that a small network can fit any curve
 * over it.
 */
function durationFeatures(milliseconds: number): number[] {
  const recency = (scale: number): number => 1 / (1 + Math.max(0, milliseconds) / scale)
  return [logDuration(milliseconds), recency(5 * MINUTE), recency(HOUR), recency(DAY)]
}

function logCount(count: number): number {
  return Math.log1p(count) / 2
}

function share<T>(items: readonly T[], predicate: (item: T) => boolean): number {
  return items.filter(predicate).length / Math.max(1, items.length)
}

function ageWhenActed({ at, postedAt = at }: Engagement): number {
  return at - postedAt
}

/**
 * The viewer's signals: how active they are, which actions they take, and how new the posts that they act on
 * are.
 */
export function viewerSignals(viewer: ViewerSummary, heads: readonly string[]): number[] {
  const { id, now, history, engagements, lastAt } = viewer
  const others = engagements.filter(({ post }) => post.authorId !== id)
  return [
    ...durationFeatures(now - lastAt),
    logDuration(now - (history[0]?.at ?? -Infinity)),
    logCount(history.length),
    logCount(others.length),
    ...[HOUR, DAY, 7 * DAY].map((period) => logCount(history.filter(({ at }) => now - at < period).length)),
    share(engagements, ({ post }) => post.authorId === id),
    ...[15 * MINUTE, 2 * HOUR, DAY, 7 * DAY].map((age) =>
      share(others, (engagement) => ageWhenActed(engagement) < age),
    ),
    ...heads.map((head) => share(others, ({ actions }) => actions.has(head))),
  ]
}

/** The signals of one post in the viewer's history: when they acted on it, and how. */
export function historySignals(
  { id, now }: ViewerSummary,
  engagement: Engagement,
  heads: readonly string[],
): number[] {
  return [
    ...durationFeatures(now - engagement.at),
    ...durationFeatures(ageWhenActed(engagement)),
    showsInterest(engagement) ? 1 : -1,
    Number(engagement.post.authorId === id),
    ...heads.map((head) => Number(engagement.actions.has(head))),
  ]
}

/**
 * The signals of one candidate. They must not depend on other candidates, so that its predictions are the
 * same in any batch.
 */
export function candidateSignals(
  viewer: ViewerSummary,
  candidate: Candidate,
  heads: readonly string[],
): number[] {
  const { now, lastAt, history } = viewer
  const { post, time, activity } = candidate
  return [
    ...durationFeatures(now - time),
    ...durationFeatures(now - lastActivityAt(candidate)),
    logCount(activity.people),
    Number(activity.actedAt === undefined),
    Math.log1p(recentActions(activity.heat, now)),
    Math.log1p(recentActions(activity.burst, now, BURST_HALF_LIFE)),
    // If a post already existed while the viewer acted on others, they have probably seen and skipped it.
    Number(time > lastAt),
    Number(lastActivityAt(candidate) > lastAt),
    logCount(history.length - 1 - history.findLastIndex(({ at }) => at < time)),
    logDuration(lastAt - time),
    logDuration(Math.abs(time - (history.at(-1)?.postedAt ?? -Infinity))),
    affinityFor(viewer, candidate),
    Number(candidate.followed),
    Number(candidate.isReply),
    Number(candidate.hasVideo),
    logCount(post.text.length) - 2,
    ...heads.map((head) => logCount(countOf(activity, head))),
  ]
}
