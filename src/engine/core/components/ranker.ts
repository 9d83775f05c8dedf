import type { z } from 'zod'
import type { Context } from '../context.ts'
import type { Element } from '../element.ts'
import { traced } from '../tracing/tracer.ts'
import { type Component, type Definition, defineComponent, type Kind } from './component.ts'
import {
  buildNeeds,
  distinct,
  type FieldsSpec,
  hydrateElements,
  hydrateQuery,
  type Needs,
} from './hydrator.ts'
import type { Node } from './node.ts'

export interface Ranker extends Component {
  rank(elements: readonly Element[], context: Context): Promise<readonly Element[]>
}

export const RANKER: Kind<Ranker> = { name: 'ranker', usedBy: 'the ranker of a RankedStream' }

interface RankerSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema> {
  /** The components inside this one, whose needs become its own. */
  readonly members?: (config: z.output<Schema>) => readonly { readonly needs: Needs }[]
  /** Gives the very elements that it was given, in a new order. */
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
    const needs = distinct([...buildNeeds(spec.needs), ...members.flatMap((member) => member.needs)])

    const rank: Ranker['rank'] = async (elements, given) => {
      if (elements.length === 0 || !base.enabled(given)) return elements
      const context = await hydrateQuery(needs, given)
      const hydrated = await hydrateElements(needs, elements, context)
      const work = async () => permutation(hydrated, await spec.rank(hydrated, context, config, base.node))
      return traced(context.tracer, base.node, work, (ranked) => ranked.length)
    }
    return { ...base, rank }
  })
}

function permutation(elements: readonly Element[], ranked: readonly Element[]): readonly Element[] {
  const unused = new Set(elements)
  if (ranked.length !== elements.length || !ranked.every((element) => unused.delete(element))) {
    throw new Error('did not give back exactly the elements that it was given')
  }
  return ranked
}

/** Ascending by a key that is worked out once per element. Ties keep their order. */
export function sortedBy(
  elements: readonly Element[],
  keyOf: (element: Element, index: number) => number,
): Element[] {
  const keyed = elements.map((element, index) => ({ element, key: keyOf(element, index) }))
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ element }) => element)
}
