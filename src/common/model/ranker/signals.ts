import { BURST_HALF_LIFE, countOf } from '../activity.ts'
import { recentActions } from '../decayed-count.ts'
import { type Engagement, showsInterest } from '../features.ts'
import { affinityFor, type Candidate, lastActivityAt, type ViewerSummary } from '../viewer-summary.ts'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR
/** Stands in for a time that has never been. */
const AGES = 3650 * DAY

/** A span of time on a logarithmic scale, from -1 for none to about 2 for years. */
function span(milliseconds: number): number {
  return Math.log1p(Math.min(AGES, Math.max(0, milliseconds)) / MINUTE) / 5 - 1
}

/** The same with how near it is on three scales, from which a small network draws any curve. */
function spans(milliseconds: number): number[] {
  const near = (scale: number): number => 1 / (1 + Math.max(0, milliseconds) / scale)
  return [span(milliseconds), near(5 * MINUTE), near(HOUR), near(DAY)]
}

function amount(count: number): number {
  return Math.log1p(count) / 2
}

function share<T>(items: readonly T[], holds: (item: T) => boolean): number {
  return items.filter(holds).length / Math.max(1, items.length)
}

function ageWhenActed({ at, postedAt = at }: Engagement): number {
  return at - postedAt
}

/** How active the viewer is, what they do, and how fresh they like their posts. */
export function viewerSignals(reader: ViewerSummary, heads: readonly string[]): number[] {
  const { id, now, history, engagements, lastAt } = reader
  const others = engagements.filter(({ post }) => post.authorId !== id)
  return [
    ...spans(now - lastAt),
    span(now - (history[0]?.at ?? -Infinity)),
    amount(history.length),
    amount(others.length),
    ...[HOUR, DAY, 7 * DAY].map((within) => amount(history.filter(({ at }) => now - at < within).length)),
    share(engagements, ({ post }) => post.authorId === id),
    ...[15 * MINUTE, 2 * HOUR, DAY, 7 * DAY].map((age) => share(others, (one) => ageWhenActed(one) < age)),
    ...heads.map((head) => share(others, ({ actions }) => actions.has(head))),
  ]
}

export function historySignals(
  { id, now }: ViewerSummary,
  engagement: Engagement,
  heads: readonly string[],
): number[] {
  return [
    ...spans(now - engagement.at),
    ...spans(ageWhenActed(engagement)),
    showsInterest(engagement) ? 1 : -1,
    Number(engagement.post.authorId === id),
    ...heads.map((head) => Number(engagement.actions.has(head))),
  ]
}

/** Nothing here may depend on another candidate. */
export function candidateSignals(
  reader: ViewerSummary,
  candidate: Candidate,
  heads: readonly string[],
): number[] {
  const { now, lastAt, history } = reader
  const { post, time, activity } = candidate
  return [
    ...spans(now - time),
    ...spans(now - lastActivityAt(candidate)),
    amount(activity.people),
    Number(activity.actedAt === undefined),
    Math.log1p(recentActions(activity.heat, now)),
    Math.log1p(recentActions(activity.burst, now, BURST_HALF_LIFE)),
    // A post that was there while the viewer acted on others has probably been passed over.
    Number(time > lastAt),
    Number(lastActivityAt(candidate) > lastAt),
    amount(history.length - 1 - history.findLastIndex(({ at }) => at < time)),
    span(lastAt - time),
    span(Math.abs(time - (history.at(-1)?.postedAt ?? -Infinity))),
    affinityFor(reader, candidate),
    Number(candidate.followed),
    Number(candidate.isReply),
    Number(candidate.hasVideo),
    amount(post.text.length) - 2,
    ...heads.map((head) => amount(countOf(activity, head))),
  ]
}
