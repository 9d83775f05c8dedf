import type { Random } from '../../../common/random.ts'
import type { LoggedPost } from '../dataset.ts'
import type { Replay } from './replay.ts'

export interface SampledPost {
  readonly post: LoggedPost
  /**
   * The logQ correction: the logarithm of how many posts this one represents. Adding it to a logit removes
   * the sampling bias.
   */
  readonly offset: number
}

/** Hard negatives come from this many of the newest posts, and as many of the most popular. */
const HARD_POOL_SIZE = 100
/**
 * The strata of the hard negatives by rank, each with its share of the sample. The top ranks are sampled most
 * densely.
 */
const BANDS = [
  { from: 0, to: 8, share: 0.26 },
  { from: 8, to: 24, share: 0.28 },
  { from: 24, to: 64, share: 0.22 },
  { from: 64, to: 2 * HARD_POOL_SIZE, share: 0.15 },
]
const TRIES_PER_DRAW = 4

/**
 * Returns the chosen post, followed by up to `count` negatives: other posts that the user could have acted on
 * at that time. Most are new or popular, and the rest are drawn uniformly from all other posts.
 */
export function sampleNegatives(
  replay: Replay,
  userId: string,
  chosen: LoggedPost,
  count: number,
  random: Random,
): SampledPost[] {
  const eligible = replay.eligibleFor(userId)
  const hard = interleaved(
    replay.newest(HARD_POOL_SIZE, eligible),
    replay.hottest.best(HARD_POOL_SIZE, eligible),
  )
  const ranked = [...hard]
  const sampled: SampledPost[] = []
  let chosenOffset: number | undefined
  for (const { from, to, share } of BANDS) {
    const band = ranked.slice(from, to)
    const negatives = band.filter((post) => post !== chosen)
    const picks = sampleWithoutReplacement(negatives, Math.floor(count * share), random)
    const offset = offsetFor(negatives.length, picks.length)
    if (negatives.length < band.length) chosenOffset = offset
    sampled.push(...picks.map((post) => ({ post, offset })))
  }
  // Draw more than needed, because some draws are not eligible.
  const wanted = count - sampled.length
  const tries = Array.from({ length: wanted * TRIES_PER_DRAW }, () =>
    Math.floor(random() * replay.posts.length),
  )
  const easy = tries
    .flatMap((slot) => replay.posts[slot] ?? [])
    .filter((post) => post !== chosen && !hard.has(post) && eligible(post))
    .slice(0, wanted)
  const offset = offsetFor(replay.posts.length - hard.size, easy.length)
  return [
    { post: chosen, offset: chosenOffset ?? offset },
    ...sampled,
    ...easy.map((post) => ({ post, offset })),
  ]
}

function offsetFor(posts: number, draws: number): number {
  return Math.log(Math.max(1, posts) / Math.max(1, draws))
}

function interleaved(first: readonly LoggedPost[], second: readonly LoggedPost[]): Set<LoggedPost> {
  const posts = new Set<LoggedPost>()
  for (const [rank, post] of first.entries()) posts.add(post).add(second[rank] ?? post)
  return posts
}

function sampleWithoutReplacement(posts: readonly LoggedPost[], count: number, random: Random): LoggedPost[] {
  const left = [...posts]
  const picked: LoggedPost[] = []
  while (picked.length < count && left.length > 0) {
    const index = Math.floor(random() * left.length)
    picked.push(...left.splice(index, 1))
  }
  return picked
}
