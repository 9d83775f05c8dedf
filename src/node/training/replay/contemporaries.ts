import type { Random } from '../../../common/random.ts'
import type { LoggedPost } from '../dataset.ts'
import type { Replay } from './replay.ts'

export interface Drawn {
  readonly post: LoggedPost
  /** The logarithm of how many posts it stands for. Added to a logit, it undoes the sampling. */
  readonly offset: number
}

/** How many of the newest and of the hottest posts count as near. */
const NEAR = 100
/** Bands of the near posts by rank, with their shares of a sample. The likeliest rivals are drawn most. */
const BANDS = [
  { from: 0, to: 8, share: 0.26 },
  { from: 8, to: 24, share: 0.28 },
  { from: 24, to: 64, share: 0.22 },
  { from: 64, to: 2 * NEAR, share: 0.15 },
]
const TRIES_PER_DRAW = 4

/** The chosen post, then up to `count` of the others that the user could have chosen at that moment. */
export function drawContemporaries(
  replay: Replay,
  userId: string,
  chosen: LoggedPost,
  count: number,
  random: Random,
): Drawn[] {
  const eligible = replay.eligibleFor(userId)
  const near = interleaved(replay.newest(NEAR, eligible), replay.hottest.best(NEAR, eligible))
  const ranked = [...near]
  const drawn: Drawn[] = []
  let own: number | undefined
  for (const { from, to, share } of BANDS) {
    const band = ranked.slice(from, to)
    const rivals = band.filter((post) => post !== chosen)
    const picks = pick(rivals, Math.floor(count * share), random)
    const offset = offsetFor(rivals.length, picks.length)
    if (rivals.length < band.length) own = offset
    drawn.push(...picks.map((post) => ({ post, offset })))
  }
  const wanted = count - drawn.length
  const tries = Array.from({ length: wanted * TRIES_PER_DRAW }, () =>
    Math.floor(random() * replay.posts.length),
  )
  const far = tries
    .flatMap((slot) => replay.posts[slot] ?? [])
    .filter((post) => post !== chosen && !near.has(post) && eligible(post))
    .slice(0, wanted)
  const offset = offsetFor(replay.posts.length - near.size, far.length)
  return [{ post: chosen, offset: own ?? offset }, ...drawn, ...far.map((post) => ({ post, offset }))]
}

function offsetFor(posts: number, draws: number): number {
  return Math.log(Math.max(1, posts) / Math.max(1, draws))
}

function interleaved(first: readonly LoggedPost[], second: readonly LoggedPost[]): Set<LoggedPost> {
  const posts = new Set<LoggedPost>()
  for (const [rank, post] of first.entries()) posts.add(post).add(second[rank] ?? post)
  return posts
}

function pick(posts: readonly LoggedPost[], count: number, random: Random): LoggedPost[] {
  const left = [...posts]
  const picked: LoggedPost[] = []
  while (picked.length < count && left.length > 0)
    picked.push(...left.splice(Math.floor(random() * left.length), 1))
  return picked
}
