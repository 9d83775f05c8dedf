import type { z } from 'zod'
import { messageOf, UnavailableError } from '../../../common/errors.ts'
import type { Context, Query } from '../context.ts'
import type { Element, ElementFields, Mutable } from '../element.ts'
import { orElse, traced } from '../tracing/tracer.ts'
import {
  type Component,
  type Definition,
  defineComponent,
  type Kind,
  type Spec,
  standalone,
} from './component.ts'

/** Looks something up about the request, once. */
export interface QueryHydrator extends Component {
  readonly role: 'query'
  readonly rankingOnly: boolean
  hydrate(context: Context): Promise<Partial<Query>>
}

/** Looks something up about a batch of elements. */
export interface Hydrator extends Component {
  readonly role: 'elements'
  readonly needs: Needs
  hydrate(elements: readonly Element[], context: Context): Promise<readonly ElementFields[]>
}

export const QUERY_HYDRATOR: Kind<QueryHydrator> = { name: 'query hydrator' }
export const HYDRATOR: Kind<Hydrator> = { name: 'hydrator' }

/** The hydrators whose fields a component reads. They run even where a template does not list them. */
export type Needs = readonly (Hydrator | QueryHydrator)[]
export type NeededDefinitions = readonly Definition<Hydrator | QueryHydrator>[]

export function buildNeeds(definitions: NeededDefinitions = []): Needs {
  return definitions.map((definition) => standalone(definition))
}

export interface SafetySpec {
  /** Set when skipping this component could show what must stay hidden. Its failure then fails the request. */
  readonly safety?: boolean
}

interface QueryHydratorSpec<Schema extends z.ZodObject> extends Spec<Schema>, SafetySpec {
  /** Set for costly work that pages served from a session can do without, unless a filter needs it. */
  readonly rankingOnly?: boolean
  /** Gives only the fields that this hydrator owns. */
  hydrate(context: Context, config: z.output<Schema>): Partial<Query> | Promise<Partial<Query>>
}

export function defineQueryHydrator<Schema extends z.ZodObject>(
  spec: QueryHydratorSpec<Schema>,
): Definition<QueryHydrator> {
  return defineComponent(QUERY_HYDRATOR, spec, (config, base): QueryHydrator => {
    function run(context: Context): Promise<Partial<Query>> {
      return guarded(
        spec,
        traced(context.tracer, base.node, () => spec.hydrate(context, config)),
      )
    }
    const key = `${spec.name} ${JSON.stringify(config)}`
    const hydrate = (context: Context): Promise<Partial<Query>> => context.once(key, () => run(context))
    return { ...base, role: 'query', rankingOnly: spec.rankingOnly ?? false, hydrate }
  })
}

/** Fields for one element. With `id`, a result that is out of order is noticed. */
export type FieldsFor = ElementFields & { readonly id: string }

export interface FieldsSpec<Schema extends z.ZodObject> extends Spec<Schema> {
  readonly needs?: NeededDefinitions
}

interface HydratorSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema>, SafetySpec {
  /** Gives one result per element, in order, holding its id and the fields that this hydrator owns. */
  hydrate(
    elements: readonly Element[],
    context: Context,
    config: z.output<Schema>,
  ): readonly FieldsFor[] | Promise<readonly FieldsFor[]>
}

/**
 * @example
 * const LengthHydrator = defineHydrator({
 *   name: 'LengthHydrator',
 *   description: 'Counts the characters of each id.',
 *   config: z.object({}),
 *   hydrate: (elements) => elements.map(({ id }) => ({ id, length: id.length })),
 * })
 */
export function defineHydrator<Schema extends z.ZodObject>(spec: HydratorSpec<Schema>): Definition<Hydrator> {
  return defineComponent(HYDRATOR, spec, (config, base): Hydrator => {
    function hydrate(elements: readonly Element[], context: Context): Promise<readonly ElementFields[]> {
      const work = async () => aligned(elements, await spec.hydrate(elements, context, config))
      return guarded(
        spec,
        traced(context.tracer, base.node, work, () => elements.length),
      )
    }
    return { ...base, role: 'elements', needs: buildNeeds(spec.needs), hydrate }
  })
}

/** Refuses results that do not match their elements one to one. */
export function aligned(elements: readonly Element[], results: readonly FieldsFor[]): readonly FieldsFor[] {
  if (results.length !== elements.length) {
    throw new Error(`gave ${results.length} results for ${elements.length} elements`)
  }
  if (results.some(({ id }, index) => id !== elements[index]?.id)) throw new Error('changed the order')
  return results
}

/** Makes the failure of a safety component one that no parent works around. */
export async function guarded<T>(spec: SafetySpec & { name: string }, work: Promise<T>): Promise<T> {
  try {
    return await work
  } catch (cause) {
    if (!spec.safety || cause instanceof UnavailableError) throw cause
    throw new UnavailableError(`${spec.name} failed: ${messageOf(cause)}`, { cause })
  }
}

/** The first of each type, with the query hydrators that they need in turn. */
export function distinct(needs: Needs): Needs {
  const all = [...needs, ...needs.flatMap((need) => (need.role === 'elements' ? need.needs : []))]
  return all.filter((need, index) => all.findIndex(({ node }) => node.type === need.node.type) === index)
}

export function pendingQueries(needs: Needs, context: Context): QueryHydrator[] {
  return needs.filter((need) => need.role === 'query').filter(({ node }) => !context.queriedBy.has(node.type))
}

/** Runs the query hydrators among `needs` side by side, and gives a context that has their fields. */
export async function hydrateQuery(needs: Needs, context: Context): Promise<Context> {
  const pending = pendingQueries(needs, context)
  if (pending.length === 0) return context
  const running = pending.filter((hydrator) => hydrator.enabled(context))
  const fields = await Promise.all(running.map((hydrator) => orElse(hydrator.hydrate(context), {})))
  return {
    ...context,
    query: Object.assign({}, context.query, ...fields),
    queriedBy: new Set([...context.queriedBy, ...pending.map(({ node }) => node.type)]),
  }
}

/** Runs the element hydrators among `needs` side by side. Each sees the elements as they came in. */
export async function hydrateElements(
  needs: Needs,
  elements: readonly Element[],
  context: Context,
): Promise<readonly Element[]> {
  if (elements.length === 0) return elements
  const running = needs.filter((need) => need.role === 'elements').filter((need) => need.enabled(context))
  if (running.length === 0) return elements
  const results = await Promise.all(
    running.map((hydrator) => orElse(hydrator.hydrate(elements, context), [])),
  )
  return elements.map((element, index) => {
    const hydrated = { ...element }
    for (const fields of results) Object.assign(hydrated, fields[index])
    return withIdentityOf(hydrated, element)
  })
}

/** A component may hand back whole elements. What identifies them and their progress stays as it was. */
export function withIdentityOf(changed: Mutable<Element>, { kind, id, cursor }: Element): Element {
  changed.kind = kind
  changed.id = id
  changed.cursor = cursor
  return changed
}
