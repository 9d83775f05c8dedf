import type { Random } from '../../common/random.ts'
import type { Example, Target } from './examples.ts'
import type { Settings } from './settings.ts'

/**
 * A period has at least this many batches. With fewer, shuffling would give much the same ones in every
 * epoch.
 */
const MIN_BATCHES = 8

/**
 * The examples from one span of time. A batch and its negatives come from one period, because negatives
 * from other years would teach the towers to tell years apart instead of interests.
 */
export class Period {
  readonly examples: readonly Example[]
  readonly #counts = new Map<string, number>()
  readonly #posts: Target[] = []
  readonly #targets: number

  constructor(examples: readonly Example[]) {
    this.examples = examples
    const targets = examples.flatMap((example) => example.targets)
    this.#targets = targets.length
    for (const target of targets) {
      const count = this.#counts.get(target.postId) ?? 0
      if (count === 0) this.#posts.push(target)
      this.#counts.set(target.postId, count + 1)
    }
  }

  /** Draws posts of the period uniformly, to use as negatives. */
  sample(count: number, random: Random): Target[] {
    const pick = (): Target | undefined => this.#posts[Math.floor(random() * this.#posts.length)]
    return Array.from({ length: count }, pick).filter((post) => post !== undefined)
  }

  /** How often a post is expected in a batch with this many targets and sampled posts. */
  expectedDraws(postId: string, targets: number, sampled: number): number {
    return (targets * (this.#counts.get(postId) ?? 0)) / this.#targets + sampled / this.#posts.length
  }
}

export function splitIntoPeriods(examples: readonly Example[], { periods, batch }: Settings): Period[] {
  const sorted = examples.toSorted((a, b) => a.at - b.at)
  const count = Math.min(periods, Math.ceil(sorted.length / (MIN_BATCHES * batch)))
  const start = (index: number): number => Math.round((index * sorted.length) / count)
  return Array.from({ length: count }, (_, index) => new Period(sorted.slice(start(index), start(index + 1))))
}
