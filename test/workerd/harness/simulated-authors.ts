import manifest from '../../../models/demo/manifest.json' with { type: 'json' }
import { knownTo } from '../../../src/common/model/ranker/known-posts.ts'
import { simulateCommunity } from '../../../src/node/demo/community.ts'
import { posts } from './events.ts'

/** The only authors whose posts the bundled ranker judges. */
export const SIMULATED_AUTHORS = simulateCommunity({ now: Date.now(), days: 3 })
  .filter(({ type }) => type === 'user')
  .flatMap(({ id }) => knownTo(manifest.ranker, [id], (author) => author))

/** Like `posts`, by the simulated authors from number `firstAuthor` on. */
export function simulatedPosts(prefix, count, { firstAuthor = 0, ...more } = {}) {
  return posts(prefix, count, more).map((post, n) => ({
    ...post,
    author_id: SIMULATED_AUTHORS[firstAuthor + n],
  }))
}
