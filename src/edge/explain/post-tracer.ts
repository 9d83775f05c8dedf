import type { Step } from '../../common/api/explanation.ts'
import { isInside, isWithin } from '../../common/api/template-paths.ts'
import type { FilteredElement } from '../../engine/core/components/filter.ts'
import type { Element } from '../../engine/core/element.ts'
import type { Observation } from '../../engine/core/tracing/observation.ts'
import type { Identity, Tracer } from '../../engine/core/tracing/tracer.ts'
import { Scorecard } from './scorecard.ts'

export const GATE = 'gate'

/** What a stream that has no streams inside it gave in all. */
export interface SourceTally extends Identity {
  readonly count: number
  readonly exhausted: boolean
}

/** Follows one post through one run of a template. */
export class PostTracer implements Tracer {
  /** One for each ranking that scored the post. */
  readonly scorecards: Scorecard[] = []
  readonly #postId: string
  readonly #streams = new Map<string, SourceTally>()
  #steps: Step[] = []
  /** Where the steps begin that each running component gave rise to. */
  readonly #starts = new Map<string, number>()

  constructor(postId: string) {
    this.#postId = postId
  }

  readonly emit: Tracer['emit'] = ({ name, sender }) => {
    if (name === 'begin') this.#starts.set(sender.path, this.#steps.length)
  }

  observe(sender: Identity, observation: Observation): void {
    if (observation.name === 'read') this.#noteRead(sender, observation)
    else if (observation.name === 'filter') this.#noteFilterResults(sender, observation)
    else if (observation.name === 'score') this.#noteScore(sender, observation)
    else this.#noteRanking(sender, observation)
  }

  /** The gate's filters have no place in the template, so its rulings come this way. */
  noteGate(filtered: readonly FilteredElement[]): void {
    const { reason, filter } = filtered.find(({ element }) => this.isPost(element)) ?? {}
    if (reason && filter) this.#steps.push({ event: 'removed', component: filter.type, path: GATE, reason })
  }

  readonly isPost = ({ kind, id }: Element): boolean => kind === 'post' && id === this.#postId

  get steps(): Step[] {
    const placed = this.#steps.filter((step) => step.path === GATE || this.#scopeOf(step) !== undefined)
    // What a source itself turns down, such as a reply deep in a thread, was never retrieved.
    return placed.map((step) =>
      step.event === 'removed' && this.#streams.has(step.path) ? { ...step, event: 'passed_over' } : step,
    )
  }

  get sources(): SourceTally[] {
    return [...this.#streams.values()].filter(({ path }) => this.#isSource(path))
  }

  get removals(): Step[] {
    return this.steps.filter(({ event }) => event === 'removed')
  }

  /** The retrievals that no filter undid afterwards. */
  get standing(): Step[] {
    return this.#standingAfter(this.steps)
  }

  /** Whether the post got as far as the last gate. */
  get passedTemplate(): boolean {
    return this.#standingAfter(this.steps.filter(({ path }) => path !== GATE)).length > 0
  }

  #standingAfter(steps: readonly Step[]): Step[] {
    return steps.filter(
      (step, index) =>
        step.event === 'retrieved' &&
        !steps.slice(index).some((later) => later.event === 'removed' && this.guards(later, step)),
    )
  }

  /** Whether all that comes by `step` must pass the filter of `removal`. */
  guards(removal: Step, step: Step): boolean {
    const scope = this.#scopeOf(removal)
    return removal.path === GATE || (scope !== undefined && isWithin(step.path, scope))
  }

  /** The path of the nearest stream around a step. */
  #scopeOf({ path }: Step): string | undefined {
    const around = [...this.#streams.keys()].filter((stream) => isWithin(path, stream))
    return around.sort((a, b) => b.length - a.length)[0]
  }

  /** A stream's members finish before it does, so they are known by the time that it is asked about. */
  #isSource(path: string): boolean {
    return !this.#streams.keys().some((other) => isInside(other, path))
  }

  #noteRead(sender: Identity, { elements, exhausted }: Observation & { name: 'read' }): void {
    const { type, path } = sender
    const count = (this.#streams.get(path)?.count ?? 0) + elements.length
    this.#streams.set(path, { type, path, count, exhausted })
    if (elements.some(this.isPost) && this.#isSource(path)) this.#add('retrieved', sender)
  }

  #noteFilterResults(sender: Identity, { elements, results }: Observation & { name: 'filter' }): void {
    const reasons = elements.flatMap((element, index) =>
      this.isPost(element) ? [results[index]?.reason] : [],
    )
    const reason = reasons.find(Boolean) || undefined
    const inner = this.#takeInnerSteps(sender).find((step) => step.reason === reason)
    if (reason === undefined) return
    if (inner) this.#steps.push(inner)
    else this.#add(reasons.every(Boolean) ? 'removed' : 'duplicate', sender, reason)
  }

  /** A filter inside another, as in an InverseFilter, only advises. The outer one decides. */
  #takeInnerSteps({ path }: Identity): Step[] {
    const recent = this.#steps.slice(this.#starts.get(path) ?? 0)
    const inner = recent.filter((step) => isInside(step.path, path))
    this.#steps = this.#steps.filter((step) => !inner.includes(step))
    return inner
  }

  #noteScore(sender: Identity, observation: Observation & { name: 'score' }): void {
    const index = observation.after.findIndex(this.isPost)
    if (index < 0) return
    const last = this.scorecards.at(-1)
    const card = last?.takes(sender) ? last : new Scorecard(sender)
    if (card !== last) this.scorecards.push(card)
    card.add(sender, observation, index)
  }

  #noteRanking(sender: Identity, { scored, selected }: Observation & { name: 'rank' }): void {
    const last = this.#steps.findLast(({ path }) => isInside(path, sender.path))
    if (selected.some(this.isPost)) this.#add('selected', sender)
    else if (scored.some(this.isPost) && last?.event !== 'removed') this.#add('not_selected', sender)
  }

  #add(event: Step['event'], { type, path }: Identity, reason?: string): void {
    this.#steps.push({ event, component: type, path, reason })
  }
}
