import type { ActionTerm, ScorerStep, Scores } from '../../common/api/explanation.ts'
import type { Element } from '../../engine/core/element.ts'
import type { Observation } from '../../engine/core/tracing/observation.ts'
import type { Identity } from '../../engine/core/tracing/tracer.ts'
import { byScore } from '../../engine/pipeline/scorer.ts'
import { explainEdgeScore } from './edge-terms.ts'

/** How one ranking scored one post. */
export class Scorecard {
  readonly #list: string
  readonly #paths = new Set<string>()
  readonly #steps: ScorerStep[] = []
  #candidates: readonly Element[] = []
  #post: Element | undefined

  constructor(first: Identity) {
    this.#list = listOf(first)
  }

  /** The scorers of one ranking stand in one list, and each runs once. */
  takes(scorer: Identity): boolean {
    return listOf(scorer) === this.#list && !this.#paths.has(scorer.path)
  }

  add(scorer: Identity, { before, after, replaces }: Observation & { name: 'score' }, index: number): void {
    this.#paths.add(scorer.path)
    this.#candidates = after
    this.#post = after[index]
    const earlier = before[index]
    const { score, predictions, contributions } = this.#post ?? {}
    const onlyPredicted = score === earlier?.score && predictions !== earlier?.predictions
    if (score === undefined || onlyPredicted) return
    const isOwn = replaces || contributions !== earlier?.contributions
    const multiplier = !isOwn && earlier?.score ? score / earlier.score : undefined
    this.#steps.push({ component: scorer.type, score, multiplier })
  }

  get scores(): Scores | undefined {
    if (this.#post?.score === undefined) return undefined
    const total = this.#post.score
    const best = byScore(this.#candidates)[0]?.score ?? total
    const terms = explainEdgeScore(this.#post, this.#candidates)
    return { total, best, actions: actionTerms(this.#post), terms, scorers: this.#steps }
  }

  get place(): { rank: number; of: number } {
    const rank = this.#post ? byScore(this.#candidates).indexOf(this.#post) + 1 : 0
    return { rank, of: this.#candidates.length }
  }
}

function listOf({ path }: Identity): string {
  return path.slice(0, path.lastIndexOf('/'))
}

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
