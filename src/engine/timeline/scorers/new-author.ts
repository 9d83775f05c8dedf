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
    .describe(
      'The position to lift the post to, counting from 0. It gets the score of the post that is there.',
    ),
  max_followers: z
    .int()
    .nonnegative()
    .default(1000)
    .describe('The author may have at most this many followers.'),
  max_actions: z
    .int()
    .nonnegative()
    .default(20)
    .describe('At most this many people may have acted on the post.'),
  top_share: z
    .number()
    .min(0)
    .max(1)
    .default(0.85)
    .describe('The post must already rank within this top fraction of the candidates.'),
})

export const NewAuthorScorer = defineScorer({
  name: 'NewAuthorScorer',
  description:
    'Lifts one post onto the first page: the best that has little engagement and an author with few ' +
    'followers, and is not a reply or a repost. List it before `AuthorDiversityScorer`.',
  config,
  needs: [CoreDataHydrator, AuthorHydrator],
  create: (config) => ({
    score(candidates) {
      const ranked = byScore(candidates)
      const eligible = ranked.slice(0, Math.ceil(ranked.length * config.top_share))
      const position = eligible.findIndex((candidate) => isByNewAuthor(candidate, config))
      const lifted = position > config.rank ? ranked[position] : undefined
      return candidates.map((candidate) => ({
        id: candidate.id,
        score: candidate === lifted ? ranked[config.rank]?.score : undefined,
      }))
    },
  }),
})

function isByNewAuthor(
  { view, author }: Element,
  { max_followers, max_actions }: z.output<typeof config>,
): boolean {
  if (!view || !author || view.post !== view.content || view.post.replyTo !== undefined) return false
  return author.followers <= max_followers && view.post.people <= max_actions
}
