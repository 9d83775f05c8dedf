// A `since` token asks a chronological feed for what has arrived after an earlier first page.
import type { FilterChain } from '../../engine/core/reading/fill.ts'
import type { Template } from '../../engine/templates/template.ts'
import type { ArrivalMark } from '../storage/posts/arrivals.ts'
import type { ShardedPostStore } from '../storage/posts/post-store.ts'
import { type CursorTokens, InvalidCursorError } from './cursor-token.ts'
import { firstPagePayload } from './scroll.ts'

const NEWEST_FIRST_SOURCES = new Set(['InNetworkSource', 'AuthorPostsSource', 'RecentSource'])

/** With one of these, a first page is not simply the newest of what is stored. */
const REORDERING_STREAMS = new Set([
  'CandidatePipeline',
  'RankedStream',
  'BufferedRankedStream',
  'FencepostRankedStream',
  'CachedStream',
  'PopularSource',
  'TwoTowerSource',
  'SimilarPostsSource',
  'RepliesSource',
])

export function isChronological({ components }: Template): boolean {
  const types = components.map(({ type }) => type)
  return (
    types.some((type) => NEWEST_FIRST_SOURCES.has(type)) &&
    !types.some((type) => REORDERING_STREAMS.has(type))
  )
}

/** The token is sealed like a cursor, but for an audience of its own, so that neither passes for the other. */
export function sealSince(mark: ArrivalMark, audience: string, tokens: CursorTokens): Promise<string> {
  return tokens.seal({ ...firstPagePayload(mark[0]), since: mark }, `since ${audience}`)
}

export async function openSince(token: string, audience: string, tokens: CursorTokens): Promise<ArrivalMark> {
  const payload = await tokens.open(token, `since ${audience}`).catch(() => undefined)
  if (payload?.since) return payload.since
  throw new InvalidCursorError('The since token was altered, or belongs to another viewer or feed')
}

/** Sources search only the new posts. This also removes what else a template adds, such as a pinned post. */
export function onlyNew(gate: FilterChain, posts: ShardedPostStore): FilterChain {
  return async (...input) =>
    (await gate(...input)).map((entry) => {
      const { view } = entry.element
      return entry.reason || (view && posts.isNew(view.post)) ? entry : { ...entry, reason: 'is not new' }
    })
}
