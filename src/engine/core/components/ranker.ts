import type { z } from 'zod'
import type { Context } from '../context.ts'
import type { Element } from '../element.ts'
import { traced } from '../tracing/tracer.ts'
import { type Component, type Definition, defineComponent, type Kind } from './component.ts'
import {
  buildNeeds,
  distinctNeeds,
  type FieldsSpec,
  hydrateElements,
  hydrateQuery,
  type Needs,
} from './hydrator.ts'
import type { Node } from './node.ts'

/** Reorders the elements of a stream. This is unrelated to the ranking model that `RankerScorer` calls. */
export interface Ranker extends Component {
  rank(elements: readonly Element[], context: Context): Promise<readonly Element[]>
}

export const RANKER: Kind<Ranker> = { name: 'ranker', usedBy: 'the ranker of a RankedStream' }

interface RankerSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema> {
  /** The components nested in this one. The hydrators that they need are run for it. */
  readonly members?: (config: z.output<Schema>) => readonly { readonly needs: Needs }[]
  /** Returns the same element objects that it was given, in a new order. */
  rank(
    elements: readonly Element[],
    context: Context,
    config: z.output<Schema>,
    node: Node,
  ): readonly Element[] | Promise<readonly Element[]>
}

export function defineRanker<Schema extends z.ZodObject>(spec: RankerSpec<Schema>): Definition<Ranker> {
  return defineComponent(RANKER, spec, (config, base): Ranker => {
    const members = spec.members?.(config) ?? []
    const needs = distinctNeeds([...buildNeeds(spec.needs), ...members.flatMap((member) => member.needs)])

    const rank: Ranker['rank'] = async (elements, outerContext) => {
      if (elements.length === 0 || !base.enabled(outerContext)) return elements
      const context = await hydrateQuery(needs, outerContext)
      const hydrated = await hydrateElements(needs, elements, context)
      const work = async () =>
        checkPermutation(hydrated, await spec.rank(hydrated, context, config, base.node))
      return traced(context.tracer, base.node, work, (ranked) => ranked.length)
    }
    return { ...base, rank }
  })
}

function checkPermutation(elements: readonly Element[], ranked: readonly Element[]): readonly Element[] {
  const unused = new Set(elements)
  if (ranked.length !== elements.length || !ranked.every((element) => unused.delete(element))) {
    throw new Error('did not give back exactly the elements that it was given')
  }
  return ranked
}

/** Sorts in ascending order of a key that is computed once for each element. Ties keep their order. */
export function sortedBy(
  elements: readonly Element[],
  keyOf: (element: Element, index: number) => number,
): Element[] {
  const keyed = elements.map((element, index) => ({ element, key: keyOf(element, index) }))
  // Keys may be infinite, and subtracting two infinities would give NaN.
  keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
  return keyed.map(({ element }) => element)
}
