import type { PostContent, Towers } from '../../src/common/model/types.ts'
import { similarity } from '../../src/common/model/vectors.ts'
import { type Random, seededRandom, shuffled } from '../../src/common/random.ts'
import { mean, quantiles } from './statistics.ts'

const LIKED = 5
const ON_SUBJECT = 5
const OFF_SUBJECT = 300
/** A capitalised word inside a sentence: in titles, mostly a place or a company. */
const NAME = /(?<=[a-z] )[A-Z][a-z]{3,}\b/g

interface Trial {
  readonly on: number[]
  readonly off: number[]
}

/** For each name in ten or more posts, a new reader likes five of them. Do five others come first? */
export async function measureSubjects(towers: Towers, posts: readonly PostContent[]): Promise<object> {
  const random = seededRandom(1)
  const trials: Trial[] = []
  for (const name of namesIn(posts)) trials.push(await tryName(towers, name, posts, random))
  const ranks = trials.flatMap(({ on, off }) =>
    on.map((own) => [...on, ...off].filter((other) => other > own).length),
  )
  return {
    subjects: trials.length,
    inTop5: mean(ranks.map((rank) => Number(rank < 5))),
    inTop10: mean(ranks.map((rank) => Number(rank < 10))),
    inTop20: mean(ranks.map((rank) => Number(rank < 20))),
    onSubject: quantiles(trials.flatMap(({ on }) => on)),
    offSubject: quantiles(trials.flatMap(({ off }) => off)),
  }
}

function namesIn(posts: readonly PostContent[]): string[] {
  const mentions = posts.flatMap(({ text }) => [...new Set(text.match(NAME))])
  const common = [...Map.groupBy(mentions, (name) => name)].filter(
    ([, all]) => all.length >= LIKED + ON_SUBJECT,
  )
  return common.map(([name]) => name)
}

async function tryName(
  towers: Towers,
  name: string,
  posts: readonly PostContent[],
  random: Random,
): Promise<Trial> {
  const word = new RegExp(`\\b${name}\\b`, 'i')
  const mixed = shuffled(posts, random)
  const about = mixed.filter(({ text }) => word.test(text))
  const history = about.slice(0, LIKED).map((post, at) => ({ post, action: 'like', at }))
  const viewer = await towers.embedViewer('a new reader', history)
  if (!viewer) throw new Error('Five likes gave no vector')
  const score = async (some: PostContent[]): Promise<number[]> =>
    (await towers.embedPosts(some)).map((vector) => similarity(viewer, vector))
  return {
    on: await score(about.slice(LIKED, LIKED + ON_SUBJECT)),
    off: await score(mixed.filter(({ text }) => !word.test(text)).slice(0, OFF_SUBJECT)),
  }
}
