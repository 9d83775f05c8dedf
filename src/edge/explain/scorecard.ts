import type { ActionTerm, ScorerStep, Scores } from '../../common/api/explanation.ts'
import type { Element } from '../../engine/core/element.ts'
import type { Observation } from '../../engine/core/tracing/observation.ts'
import type { Identity } from '../../engine/core/tracing/tracer.ts'
import { byScore } from '../../engine/pipeline/scorer.ts'
import { explainEdgeScore } from './edge-terms.ts'

/** Records how one ranking scored the post that is being explained, scorer by scorer. */
export class Scorecard {
  readonly #parentPath: string
  readonly #paths = new Set<string>()
  readonly #steps: ScorerStep[] = []
  #candidates: readonly Element[] = []
  #post: Element | undefined

  constructor(first: Identity) {
    this.#parentPath = parentPathOf(first)
  }

  /**
   * Whether a scorer's run belongs to this ranking: it is in the same list of the template, and has not run
   * yet.
   */
  accepts(scorer: Identity): boolean {
    return parentPathOf(scorer) === this.#parentPath && !this.#paths.has(scorer.path)
  }

  /** Records one scorer's run. `index` is the position of the post among the candidates. */
  add(scorer: Identity, { before, after, replaces }: Observation & { name: 'score' }, index: number): void {
    this.#paths.add(scorer.path)
    this.#candidates = after
    this.#post = after[index]
    const earlier = before[index]
    const { score, predictions, contributions } = this.#post ?? {}
    const onlyPredicted = score === earlier?.score && predictions !== earlier?.predictions
    if (score === undefined || onlyPredicted) return
    // A multiplier only makes sense for a scorer that adjusts the earlier score.
    const setsNewScore = replaces || contributions !== earlier?.contributions
    const multiplier = !setsNewScore && earlier?.score ? score / earlier.score : undefined
    this.#steps.push({ component: scorer.type, score, multiplier })
  }

  get scores(): Scores | undefined {
    if (this.#post?.score === undefined) return undefined
    const total = this.#post.score
    const best = byScore(this.#candidates)[0]?.score ?? total
    const terms = explainEdgeScore(this.#post, this.#candidates)
    return { total, best, actions: actionTerms(this.#post), terms, scorers: this.#steps }
  }

  /** The post's rank by score, counting from 1, and the number of candidates. */
  get place(): { rank: number; of: number } {
    const rank = this.#post ? byScore(this.#candidates).indexOf(this.#post) + 1 : 0
    return { rank, of: this.#candidates.length }
  }
}

function parentPathOf({ path }: Identity): string {
  return path.slice(0, path.lastIndexOf('/'))
}

/** What each predicted action adds to the score, largest first. */
function actionTerms({ contributions = {} }: Element): ActionTerm[] {
  return Object.entries(contributions)
    .map(([action, { probability, weight, product }]) => ({
      action,
      probability,
      weight,
      contribution: product,
    }))
    .sort((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution))
}
