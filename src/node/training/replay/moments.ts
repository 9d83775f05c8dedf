import type { RankerSpec } from '../../../common/model/manifest.ts'
import { type Log, type LoggedAction, type LoggedPost, standingActions } from '../dataset.ts'
import { findChoices, pairKey } from '../targets.ts'

/** An occasion on which a user met some posts. */
export interface Moment {
  readonly userId: string
  readonly at: number
  readonly surface: string | undefined
  /** The posts that were shown, or where that is unknown, the one that was acted on. */
  readonly posts: readonly LoggedPost[]
}

export const DWELL_TIME = 'dwell_time'

/** Apps report what was seen after the fact, so actions up to this much earlier belong to the impression. */
const MAX_VISIT = 30 * 60_000

/** Impressions can be learned from when they account for most choices, and also hold posts that were passed over. */
export function evidenceIn(log: Log): RankerSpec['trainedOn'] {
  const shown = new Set(
    log.impressions.flatMap(({ userId, posts }) => posts.map(({ id }) => pairKey(userId, id))),
  )
  const choices = findChoices(log)
  const covered = choices.filter(({ userId, post }) => shown.has(pairKey(userId, post.id))).length
  return covered > choices.length / 2 && shown.size > covered ? 'impressions' : 'contemporaries'
}

/** Oldest first. */
export function momentsOf(log: Log, evidence: RankerSpec['trainedOn']): Moment[] {
  const choices = findChoices(log)
  if (evidence === 'impressions') return visitsOf(log, choices)
  return choices.map(({ userId, at, surface, post }) => ({ userId, at, surface, posts: [post] }))
}

function visitsOf({ impressions }: Log, choices: readonly LoggedAction[]): Moment[] {
  const chosen = new Map(choices.map((choice) => [pairKey(choice.userId, choice.post.id), choice]))
  const met = new Set<string>()
  const surfaces = new Map<string, string | undefined>()
  const visits = impressions.map(({ userId, at: reportedAt, posts }): Moment => {
    const choiceOf = ({ id }: LoggedPost): LoggedAction | undefined => chosen.get(pairKey(userId, id))
    const unmet = [...new Set(posts)].filter(
      (post) =>
        !met.has(pairKey(userId, post.id)) && (choiceOf(post)?.at ?? Infinity) > reportedAt - MAX_VISIT,
    )
    for (const { id } of unmet) met.add(pairKey(userId, id))
    const own = unmet.flatMap((post) => choiceOf(post) ?? [])
    // The features must date from before the first reaction, or they would hold the answer.
    const at = Math.min(reportedAt, ...own.map((choice) => choice.at))
    // Only actions name a surface. Were it left blank without one, it would give the answer away too.
    const surface = own[0]?.surface ?? surfaces.get(userId)
    surfaces.set(userId, surface)
    return { userId, at, surface, posts: unmet.filter((post) => post.time <= at && post.authorId !== userId) }
  })
  return visits.filter(({ posts }) => posts.length > 0).sort((a, b) => a.at - b.at)
}

/** What each user came to do to each post. */
export class Outcomes {
  readonly #actions: Map<string, LoggedAction[]>

  constructor(log: Log) {
    this.#actions = Map.groupBy(standingActions(log), ({ userId, post }) => pairKey(userId, post.id))
  }

  /** For each head, 1 or 0, or the seconds of dwell time. */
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
