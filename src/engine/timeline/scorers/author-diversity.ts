import { z } from 'zod'
import { fingerprint } from '../../../common/hash.ts'
import type { Element } from '../../core/element.ts'
import { authorsOf } from '../../core/post.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

/** How many authors of earlier sessions still count against new posts. */
const REMEMBERED = 500

export const AuthorDiversityScorer = defineScorer({
  name: 'AuthorDiversityScorer',
  description:
    "Demotes each further post by one author, across pages. A repost counts for its original's author too.",
  config: z.object({
    decay: z
      .number()
      .min(0)
      .max(1)
      .default(0.5)
      .describe('How fast the multiplier falls with each earlier post.'),
    floor: z.number().min(0).max(1).default(0.25).describe('The multiplier that it falls towards.'),
  }),
  needs: [CoreDataHydrator],
  create({ decay, floor }, node) {
    const earlier = node.listSlot<number>(REMEMBERED)
    return {
      score(candidates, _context, positions) {
        const counts = new Map<number, number>()
        const count = (author: number): unknown => counts.set(author, (counts.get(author) ?? 0) + 1)
        for (const author of earlier.read(positions)) count(author)

        const multipliers = new Map<Element, number>()
        for (const candidate of byScore(candidates)) {
          const authors = authorKeys(candidate)
          const before = Math.max(0, ...authors.map((author) => counts.get(author) ?? 0))
          multipliers.set(candidate, (1 - floor) * decay ** before + floor)
          for (const author of authors) count(author)
        }
        return candidates.map((candidate) => ({
          id: candidate.id,
          score: candidate.score && candidate.score * (multipliers.get(candidate) ?? 1),
        }))
      },
      remember: (selected) => selected.flatMap(authorKeys).flatMap((author) => earlier.append(author)),
    }
  },
})

function authorKeys({ view }: Element): number[] {
  return authorsOf(view).map(fingerprint)
}
