import { z } from 'zod'
import { recentActions } from '../../../common/model/decayed-count.ts'
import { tagsOf } from '../../../common/tags.ts'
import { duration } from '../../core/components/duration.ts'
import type { Context } from '../../core/context.ts'
import type { Element } from '../../core/element.ts'
import type { Post } from '../../core/post.ts'
import { STAY } from '../../core/reading/cursor.ts'
import { listedOnce } from '../../core/reading/queue.ts'
import { defineStream } from '../../core/reading/stream.ts'
import { lastGate } from '../gate.ts'

/** How many of the most popular posts, and as many of the newest, are counted. */
const SAMPLE = 300
/** A topic stays for a viewer who may not see this many of its sampled posts. */
const SPARE_SAMPLES = 4

export const TrendingTopicsStream = defineStream({
  name: 'TrendingTopicsStream',
  description:
    'The tags and hashtags that the most authors use in popular and new posts. Items have `data`: `topic`, `posts`, `authors`.',
  config: z.object({
    limit: z.int().min(1).max(100).default(10).describe('The most topics in one scroll.'),
    max_age: duration.prefault('48h').describe('Older posts are not counted.'),
    min_authors: z.int().min(1).default(2).describe('So that one account cannot start a trend.'),
  }),
  create({ limit, max_age, min_authors }, node) {
    // A topic gives away a word of its posts, so only posts that the viewer may see are counted.
    const gate = lastGate({ unknown_age: 'hide' })
    return listedOnce(node, async (request, context) => {
      const filtered = await gate(await sample(context, max_age), context, request)
      const posts = filtered.flatMap(({ element, reason }) => (reason ? [] : (element.view?.content ?? [])))
      const uses = posts.flatMap((post) => tagsOf(post).map((tag) => ({ tag, post })))
      return [...Map.groupBy(uses, ({ tag }) => tag)]
        .map(([tag, tagged]) =>
          topic(
            tag,
            tagged.map(({ post }) => post),
            min_authors,
            context.now,
          ),
        )
        .filter(({ data }) => data.authors >= min_authors)
        .sort((a, b) => b.score - a.score)
        .slice(0, limit)
    })
  },
})

async function sample({ posts, now }: Context, maxAge: number): Promise<Element[]> {
  const query = { count: SAMPLE, range: { after: now - maxAge }, skipSeen: false }
  const [popular, newest] = await Promise.all([
    posts.best({ ...query, except: [], by: { activeSince: 0 } }),
    posts.newest(query),
  ])
  const ids = new Set([...popular.hits, ...newest.hits].map(({ id }) => id))
  return [...ids].map((id) => ({ kind: 'post', id, cursor: STAY }))
}

interface Topic extends Element {
  readonly score: number
  readonly data: { readonly topic: string; readonly posts: number; readonly authors: number }
}

/** Scores a topic. Each author counts once, by their most popular post. */
function topic(tag: string, posts: readonly Post[], minAuthors: number, now: number): Topic {
  const byAuthor = [...Map.groupBy(posts, ({ authorId }) => authorId).values()]
  const peopleOn = (written: readonly Post[]): number =>
    Math.max(...written.map(({ heat }) => recentActions(heat, now)))
  const score = byAuthor.reduce((sum, written) => sum + 1 + Math.log1p(peopleOn(written)), 0)
  const data = { topic: tag, posts: posts.length, authors: byAuthor.length }
  // The list may be cached and shared, so the last gate checks some of its posts again for each viewer.
  const samples = byAuthor.slice(0, minAuthors + SPARE_SAMPLES).flatMap(([first]) => first?.id ?? [])
  return {
    kind: 'item',
    id: `#${tag}`,
    source: 'topic',
    score,
    data,
    derivedFrom: [minAuthors, ...samples],
    cursor: STAY,
  }
}
