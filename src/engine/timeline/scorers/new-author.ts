import { z } from 'zod'
import type { Element } from '../../core/element.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { AuthorHydrator } from '../hydrators/author.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

const config = z.object({
  rank: z
    .int()
    .nonnegative()
    .default(15)
    .describe('The post gets the score of the one at this place, from 0.'),
  max_followers: z.int().nonnegative().default(1000).describe('Authors with more followers are not new.'),
  max_actions: z
    .int()
    .nonnegative()
    .default(20)
    .describe('Posts that more people have acted on have had their chance.'),
  top_share: z
    .number()
    .min(0)
    .max(1)
    .default(0.85)
    .describe('Only posts in this top share of the order are lifted.'),
})

export const NewAuthorScorer = defineScorer({
  name: 'NewAuthorScorer',
  description:
    'Lifts the best little-seen original by a little-followed author onto the first page. Put it before diversity.',
  config,
  needs: [CoreDataHydrator, AuthorHydrator],
  create: (config) => ({
    score(candidates) {
      const ranked = byScore(candidates)
      const contenders = ranked.slice(0, Math.ceil(ranked.length * config.top_share))
      const place = contenders.findIndex((candidate) => isNew(candidate, config))
      const lifted = place > config.rank ? ranked[place] : undefined
      return candidates.map((candidate) => ({
        id: candidate.id,
        score: candidate === lifted ? ranked[config.rank]?.score : undefined,
      }))
    },
  }),
})

function isNew({ view, author }: Element, { max_followers, max_actions }: z.output<typeof config>): boolean {
  if (!view || !author || view.post !== view.content || view.post.replyTo !== undefined) return false
  return author.followers <= max_followers && view.post.people <= max_actions
}
