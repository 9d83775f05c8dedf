import { z } from 'zod'
import { defineRanker } from '../../core/components/ranker.ts'
import type { Element } from '../../core/element.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const CappedPostRanker = defineRanker({
  name: 'CappedPostRanker',
  description:
    'Spreads authors within a batch of posts: before an author gets far ahead of another, that one gets a turn.',
  config: z.object({
    cap: z.int().nonnegative().default(2).describe('How far ahead an author may get.'),
    cap_desc: z
      .boolean()
      .default(true)
      .describe('Whether the turn goes to the earliest waiting author, or the latest.'),
    ranking_context: z
      .string()
      .default('dashboard')
      .describe('On `dashboard` it obeys the meta switch `allow_ranking`.'),
  }),
  needs: [CoreDataHydrator],
  enable: ({ meta }, { ranking_context }) => meta.allow_ranking || ranking_context !== 'dashboard',
  rank(elements, _context, { cap, cap_desc }) {
    const other = elements.find(({ kind }) => kind !== 'post')
    if (other) throw new Error(`ranks only posts, and ${other.id} is of the kind ${other.kind}`)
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
      const starved = [...waiting].filter(
        (rival) => authorOf(rival) !== authorOf(post) && timesShown(rival) < timesShown(post) + 1 - cap,
      )
      const chosen = starved.at(cap_desc ? 0 : -1)
      const turn = chosen && starved.find((rival) => authorOf(rival) === authorOf(chosen))
      if (turn) emit(turn)
      emit(post)
    }
    return ranked
  },
})

function authorOf({ view }: Element): string | undefined {
  return view?.post.authorId
}
