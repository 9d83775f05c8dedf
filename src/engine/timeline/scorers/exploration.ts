import { z } from 'zod'
import { murmur3 } from '../../../common/hash.ts'
import { duration } from '../../core/components/duration.ts'
import type { Context } from '../../core/context.ts'
import type { Element } from '../../core/element.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'

const config = z.object({
  every: z
    .int()
    .min(2)
    .max(1000)
    .default(10)
    .describe('At least one in this many places holds an untried post.'),
  max_people: z
    .int()
    .nonnegative()
    .default(1)
    .describe('A post that more people have acted on has been tried.'),
  max_age: duration.prefault('48h').describe('An older post has had its chance.'),
})

type Config = z.output<typeof config>

/** Large enough to survive rounding, and too small to pass any other score. */
const NUDGE = 1e-9

export const ExplorationScorer = defineScorer({
  name: 'ExplorationScorer',
  description:
    'Gives a steady share of places to untried posts: new originals with next to no engagement, by authors whom the ' +
    'viewer neither follows nor has acted on. Without it, a feed learns only about what it already shows. Put it last.',
  config,
  needs: [CoreDataHydrator, ActionHistoryHydrator],
  create: (config) => ({
    score(candidates, context) {
      const ranked = byScore(candidates).filter(({ score = 0 }) => score > 0)
      const lifted = liftUntried(ranked, ranked.filter(untriedIn(context, config)), context, config)
      return candidates.map((candidate) => ({ id: candidate.id, score: lifted.get(candidate) }))
    },
  }),
})

function untriedIn(
  { viewer, query, now }: Context,
  { max_people, max_age }: Config,
): (post: Element) => boolean {
  const actedOn = (query.history ?? []).map(({ post }) => post.authorId)
  const familiar = new Set([...(viewer.relations.follow ?? []), ...actedOn])
  return ({ view }) => {
    if (!view || view.post !== view.content || view.post.replyTo !== undefined) return false
    const { people, time, authorId } = view.post
    return people <= max_people && now - time <= max_age && !familiar.has(authorId)
  }
}

/** Goes down the order in blocks of `every` places, and lifts a post into each block that has no untried one. */
function liftUntried(
  ranked: readonly Element[],
  untried: readonly Element[],
  { viewer }: Context,
  { every }: Config,
): Map<Element, number> {
  const isUntried = new Set(untried)
  const waiting = new Set(lottery(untried, viewer.id))
  const lifted = new Map<Element, number>()
  let rest = ranked
  while (rest.length > every && waiting.size > 0) {
    const block = rest.slice(0, every)
    for (const candidate of block) waiting.delete(candidate)
    const [pick] = block.some((candidate) => isUntried.has(candidate)) ? [] : waiting
    if (!pick) {
      rest = rest.slice(every)
      continue
    }
    // Its place in the block's lower half is random, which lets learning tell a place's pull from a post's.
    const place = Math.floor((every * (1 + draw(pick.id, viewer.id))) / 2)
    lifted.set(pick, (block[place]?.score ?? 0) * (1 + NUDGE))
    waiting.delete(pick)
    rest = rest.slice(every - 1).filter((candidate) => candidate !== pick)
  }
  return lifted
}

/**
 * Draws posts in a random order, with chances in proportion to their scores. Only each author's best post
 * takes part, so that writing more posts buys no more places.
 */
function lottery(untried: readonly Element[], viewerId: string | undefined): Element[] {
  const byAuthor = Map.groupBy(untried, ({ view }) => view?.post.authorId)
  const tickets = [...byAuthor].flatMap(([authorId = '', [post]]) =>
    post ? { post, wait: -Math.log(draw(authorId, viewerId)) / (post.score ?? 1) } : [],
  )
  return tickets.sort((a, b) => a.wait - b.wait).map(({ post }) => post)
}

/** A number between 0 and 1 that differs between viewers, but stays the same when one of them refreshes. */
function draw(id: string, viewerId = ''): number {
  return (murmur3(`${viewerId}\0${id}`) + 0.5) / 2 ** 32
}
