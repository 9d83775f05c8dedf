// An example is one action, with the other posts that the viewer could have acted on instead.
import { edgeTerms, type ScoredPost } from '../model/edge-score.ts'
import { EDGE_TERMS, type EdgeTerm } from '../model/edge-terms.ts'
import type { ViewerSummary } from '../model/viewer-summary.ts'

/**
 * People favour the top of a page whatever stands there. Learning gives that habit a weight of its own, so
 * that it is not credited to the other terms, and serving leaves it out.
 */
export type Feature = EdgeTerm | 'position'
export const FEATURES: readonly Feature[] = [...EDGE_TERMS, 'position']

/** One row for each post, with the chosen post first. A row holds the values of `FEATURES`. */
export type Example = readonly (readonly number[])[]

export interface Alternative extends ScoredPost {
  /** Its place in the scroll, from 0, where the posts are those of a page that Freshet served. */
  readonly position?: number | undefined
}

const DAY = 24 * 3_600_000

/** Where an action's alternatives come from when Freshet did not serve its post. They resemble For You's candidates. */
export const ALTERNATIVES = {
  newest: 100,
  popular: 60,
  similar: [
    { count: 60, maxAge: 2 * DAY },
    { count: 100, maxAge: 180 * DAY },
  ],
  maxAge: 180 * DAY,
} as const

export function makeExample(
  viewer: ViewerSummary,
  chosen: Alternative,
  others: readonly Alternative[],
): Example {
  return [chosen, ...others].map((alternative) => {
    const terms = edgeTerms(viewer, alternative)
    return [...EDGE_TERMS.map((term) => terms[term]), -Math.log1p(alternative.position ?? 0)]
  })
}
