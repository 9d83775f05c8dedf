import { murmur3 } from '../hash.ts'
import { withAction, withoutAction } from './decayed-count.ts'

/**
 * How people have engaged with one post. A person counts once, at the time of their first action that
 * shows interest, however many actions they take. The author never counts.
 */
export interface EngagementStats {
  readonly people: number
  /** The people as a decayed count, in the form of `decayed-count.ts`, with a half-life of six hours. */
  readonly heat?: number | undefined
  /** The same with a half-life of 30 minutes, which tells whether something is going on right now. */
  readonly burst?: number | undefined
  /** When the latest of the people came. */
  readonly actedAt?: number | undefined
  /**
   * The lowest hashes of the people's ids, in ascending order. Every post samples by the same hash, so a
   * person whom two large audiences share is in both samples or in neither.
   */
  readonly audience?: readonly number[] | undefined
}

/** What a shard keeps about the actions on one post. */
export interface Activity extends EngagementStats {
  /** How many users took each action, the author included. */
  readonly counts: Readonly<Record<string, number>>
}

export const NO_ENGAGEMENT: EngagementStats = { people: 0 }
export const NO_ACTIVITY: Activity = { counts: {}, people: 0 }
export const BURST_HALF_LIFE = 30 * 60_000

const AUDIENCE_SAMPLE = 16
/** Stored samples depend on this seed, so it must never change. */
const AUDIENCE_SEED = 5

/** What stands for a user in the sample of an audience. */
export function audienceHash(userId: string): number {
  return murmur3(userId, AUDIENCE_SEED)
}

export function withPerson(stats: EngagementStats, userId: string, at: number): EngagementStats {
  const audience = [...(stats.audience ?? []), audienceHash(userId)].sort((a, b) => a - b)
  return {
    people: stats.people + 1,
    heat: withAction(stats.heat, at),
    burst: withAction(stats.burst, at, BURST_HALF_LIFE),
    actedAt: Math.max(at, stats.actedAt ?? at),
    audience: audience.slice(0, AUDIENCE_SAMPLE),
  }
}

/** Takes back a person who came at `at`. Only counting everybody again would lower `actedAt` and refill the sample. */
export function withoutPerson(stats: EngagementStats, userId: string, at: number): EngagementStats {
  if (stats.people <= 1) return NO_ENGAGEMENT
  const hash = audienceHash(userId)
  return {
    people: stats.people - 1,
    heat: withoutAction(stats.heat, at),
    burst: withoutAction(stats.burst, at, BURST_HALF_LIFE),
    actedAt: stats.actedAt,
    audience: stats.audience?.filter((other) => other !== hash),
  }
}

/** Counts people from the time at which each of them came. */
export function countPeople(arrivals: Iterable<readonly [userId: string, at: number]>): EngagementStats {
  let stats = NO_ENGAGEMENT
  for (const [userId, at] of arrivals) stats = withPerson(stats, userId, at)
  return stats
}

/** Adds `change` to the count of an action, and leaves out a count of zero. */
export function withCountChanged(
  counts: Activity['counts'],
  action: string,
  change: number,
): Activity['counts'] {
  // A map is safe where an app names an action "constructor", and an object is not.
  const changed = new Map(Object.entries(counts))
  const count = (changed.get(action) ?? 0) + change
  if (count > 0) changed.set(action, count)
  else changed.delete(action)
  return Object.fromEntries(changed)
}

export function countOf({ counts }: Activity, action: string): number {
  return Object.hasOwn(counts, action) ? (counts[action] ?? 0) : 0
}
