import type { RankerSpec } from '../../../common/model/manifest.ts'
import { type Log, type LoggedAction, type LoggedPost, standingActions } from '../dataset.ts'
import { findChoices, pairKey } from '../targets.ts'

/** A time at which a user was shown some posts. It becomes one of the ranker's training examples. */
export interface Moment {
  readonly userId: string
  readonly at: number
  readonly surface: string | undefined
  /** The posts that were shown. Without impressions, it is only the post that was acted on. */
  readonly posts: readonly LoggedPost[]
}

export const DWELL_TIME = 'dwell_time'

/** Apps report seen posts late, so an action up to this long before a report still belongs to that impression. */
const MAX_REPORT_DELAY = 30 * 60_000

/**
 * Decides whether to train on impressions or on sampled negatives. Impressions are used if they cover most
 * first actions and also include posts that were not acted on.
 */
export function labelSourceOf(log: Log): RankerSpec['trainedOn'] {
  const shown = new Set(
    log.impressions.flatMap(({ userId, posts }) => posts.map(({ id }) => pairKey(userId, id))),
  )
  const choices = findChoices(log)
  const covered = choices.filter(({ userId, post }) => shown.has(pairKey(userId, post.id))).length
  return covered > choices.length / 2 && shown.size > covered ? 'impressions' : 'contemporaries'
}

/** The moments of a log, oldest first. */
export function momentsOf(log: Log, labelSource: RankerSpec['trainedOn']): Moment[] {
  const choices = findChoices(log)
  if (labelSource === 'impressions') return impressionMoments(log, choices)
  return choices.map(({ userId, at, surface, post }) => ({ userId, at, surface, posts: [post] }))
}

/** Makes a moment of each impression, with the posts that it showed to its user for the first time. */
function impressionMoments({ impressions }: Log, choices: readonly LoggedAction[]): Moment[] {
  const chosen = new Map(choices.map((choice) => [pairKey(choice.userId, choice.post.id), choice]))
  const shownBefore = new Set<string>()
  const surfaces = new Map<string, string | undefined>()
  const moments = impressions.map(({ userId, at: reportedAt, posts }): Moment => {
    const choiceOf = ({ id }: LoggedPost): LoggedAction | undefined => chosen.get(pairKey(userId, id))
    const newlyShown = [...new Set(posts)].filter(
      (post) =>
        !shownBefore.has(pairKey(userId, post.id)) &&
        (choiceOf(post)?.at ?? Infinity) > reportedAt - MAX_REPORT_DELAY,
    )
    for (const { id } of newlyShown) shownBefore.add(pairKey(userId, id))
    const reactions = newlyShown.flatMap((post) => choiceOf(post) ?? [])
    // Date the moment no later than the first reaction, or the features would leak the label.
    const at = Math.min(reportedAt, ...reactions.map((choice) => choice.at))
    // Only actions have a surface. Without an action, reuse the user's last one, since a blank would leak the
    // label too.
    const surface = reactions[0]?.surface ?? surfaces.get(userId)
    surfaces.set(userId, surface)
    return {
      userId,
      at,
      surface,
      posts: newlyShown.filter((post) => post.time <= at && post.authorId !== userId),
    }
  })
  return moments.filter(({ posts }) => posts.length > 0).sort((a, b) => a.at - b.at)
}

/** The labels: what each user eventually did to each post. */
export class Outcomes {
  readonly #actions: Map<string, LoggedAction[]>

  constructor(log: Log) {
    this.#actions = Map.groupBy(standingActions(log), ({ userId, post }) => pairKey(userId, post.id))
  }

  /** Returns a label for each head: 1 or 0 for an action, or seconds for dwell time. */
  of(userId: string, post: LoggedPost, heads: readonly string[]): number[] {
    const actions = this.#actions.get(pairKey(userId, post.id)) ?? []
    return heads.map((head) => {
      if (head === DWELL_TIME) return Math.max(0, ...actions.map(secondsIn))
      return Number(actions.some(({ action }) => action === head))
    })
  }
}

export function secondsIn({ action, value = 0 }: LoggedAction): number {
  return action === 'dwell' || action === DWELL_TIME ? value : 0
}
