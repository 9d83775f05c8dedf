import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import type { Element } from '../../core/element.ts'
import { threadRoot } from '../../core/post.ts'
import { byScore } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const DedupConversationFilter = defineFilter({
  name: 'DedupConversationFilter',
  description:
    'Keeps only the highest-scoring post of each thread of replies. A repost belongs to the thread of its original.',
  config: z.object({}),
  needs: [CoreDataHydrator],
  create: () => (elements) => {
    const threads = Map.groupBy(byScore(elements), threadOf)
    return elements.map((element) => {
      const thread = threadOf(element)
      const best = thread === undefined ? element : threads.get(thread)?.[0]
      return { reason: best !== element && `${best?.id} of the same thread scores at least as well` }
    })
  },
})

function threadOf({ view }: Element): string | undefined {
  return view && threadRoot(view.content, view.parent)
}
