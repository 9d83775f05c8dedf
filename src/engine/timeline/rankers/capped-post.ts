import { z } from 'zod'
import { defineRanker } from '../../core/components/ranker.ts'
import type { Element } from '../../core/element.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const CappedPostRanker = defineRanker({
  name: 'CappedPostRanker',
  description:
    'Reorders a batch of posts so that no author dominates it. When a post would put its author too far ' +
    'ahead of another author, a post by that other author is moved in front of it.',
  config: z.object({
    cap: z.int().nonnegative().default(2).describe('By how many posts one author may lead another.'),
    cap_desc: z
      .boolean()
      .default(true)
      .describe(
        'Which author moves up when several are behind: the one with the earliest ' +
          'remaining post if true, or with the latest if false.',
      ),
    ranking_context: z
      .string()
      .default('dashboard')
      .describe(
        'With the value `dashboard`, the ranker is off when `allow_ranking` is false ' +
          'in the `meta` of the feed. With any other, it always runs.',
      ),
  }),
  needs: [CoreDataHydrator],
  enable: ({ meta }, { ranking_context }) => meta.allow_ranking || ranking_context !== 'dashboard',
  rank(elements, _context, { cap, cap_desc }) {
    const nonPost = elements.find(({ kind }) => kind !== 'post')
    if (nonPost) throw new Error(`ranks only posts, and ${nonPost.id} is of the kind ${nonPost.kind}`)
    const waiting = new Set(elements)
    const shown = new Map<string | undefined, number>()
    const timesShown = (post: Element): number => shown.get(authorOf(post)) ?? 0
    const ranked: Element[] = []

    function emit(post: Element): void {
      shown.set(authorOf(post), timesShown(post) + 1)
      waiting.delete(post)
      ranked.push(post)
    }

    for (const post of waiting) {
      const behind = [...waiting].filter(
        (other) => authorOf(other) !== authorOf(post) && timesShown(other) < timesShown(post) + 1 - cap,
      )
      const chosen = behind.at(cap_desc ? 0 : -1)
      const promoted = chosen && behind.find((other) => authorOf(other) === authorOf(chosen))
      if (promoted) emit(promoted)
      emit(post)
    }
    return ranked
  },
})

function authorOf({ view }: Element): string | undefined {
  return view?.post.authorId
}
