import type { z } from 'zod'
import type { Context } from '../context.ts'
import type { Element, Mutable } from '../element.ts'
import type { Cursor } from '../reading/cursor.ts'
import type { ReadRequest } from '../reading/stream.ts'
import { traced } from '../tracing/tracer.ts'
import { type Component, type Definition, defineComponent, type Kind } from './component.ts'
import { buildNeeds, distinct, type FieldsSpec, guarded, type Needs, type SafetySpec } from './hydrator.ts'
import type { Node } from './node.ts'

export interface FilterResult {
  /** Why the element is removed. Without a reason it stays. */
  readonly reason?: string | false | undefined
  /** What the filter wants to remember if the element is served. */
  readonly cursor?: Cursor | undefined
}

/** Gives one verdict per element, in order. */
export type FilterFunction = (
  elements: readonly Element[],
  context: Context,
  request: ReadRequest,
) => readonly FilterResult[] | Promise<readonly FilterResult[]>

/** The one filter contract: for filtered streams, pipelines and the last gate alike. */
export interface Filter extends Component {
  readonly needs: Needs
  /** Whether a verdict on an element would be the same in any batch, on any page. */
  readonly cacheable: boolean
  apply(
    elements: readonly Element[],
    context: Context,
    request: ReadRequest,
  ): Promise<readonly FilterResult[]>
}

export const FILTER: Kind<Filter> = {
  name: 'filter',
  usedBy: "the stream_filter of a FilteredStream, or a pipeline's filters",
}

type FilterSpec<Schema extends z.ZodObject> = FieldsSpec<Schema> &
  SafetySpec & {
    /** For `create`: whether each verdict depends on its own element alone, given that the members' do. */
    readonly cacheable?: boolean
    /** The filters inside this one, whose needs become its own. */
    readonly members?: (config: z.output<Schema>) => readonly Filter[]
  } & (
    | { reject(element: Element, context: Context, config: z.output<Schema>): string | false | undefined }
    | { create(config: z.output<Schema>, node: Node): FilterFunction }
  )

/**
 * Give `reject` to decide element by element, or `create` to see whole batches or keep a position.
 *
 * @example
 * const NoSuggestionsFilter = defineFilter({
 *   name: 'NoSuggestionsFilter',
 *   description: 'Removes suggested accounts.',
 *   config: z.object({}),
 *   reject: (element) => element.kind === 'user' && 'is a suggestion',
 * })
 */
export function defineFilter<Schema extends z.ZodObject>(spec: FilterSpec<Schema>): Definition<Filter> {
  return defineComponent(FILTER, spec, (config, base): Filter => {
    const members = spec.members?.(config) ?? []
    const needs = distinct([...buildNeeds(spec.needs), ...members.flatMap((member) => member.needs)])
    const filterBatch: FilterFunction =
      'create' in spec
        ? spec.create(config, base.node)
        : (elements, context) =>
            elements.map((element) => ({ reason: spec.reject(element, context, config) }))

    const apply: Filter['apply'] = async (elements, context, request) => {
      if (elements.length === 0 || !base.enabled(context)) return elements.map(() => ({}))
      const work = async () =>
        reported(base.node, elements, await filterBatch(elements, context, request), context)
      return guarded(spec, traced(context.tracer, base.node, work, countKept))
    }

    const cacheable = (spec.cacheable ?? 'reject' in spec) && members.every((member) => member.cacheable)
    return { ...base, needs, cacheable, apply }
  })
}

function countKept(results: readonly FilterResult[]): number {
  return results.reduce((kept, { reason }) => (reason ? kept : kept + 1), 0)
}

function reported(
  sender: Node,
  elements: readonly Element[],
  results: readonly FilterResult[],
  { tracer }: Context,
): readonly FilterResult[] {
  if (results.length !== elements.length) {
    throw new Error(`gave ${results.length} results for ${elements.length} elements`)
  }
  results.forEach(({ reason }, index) => {
    if (reason) tracer.emit({ sender, name: 'release', id: elements[index]?.id ?? '', reason })
  })
  tracer.observe?.(sender, { name: 'filter', elements, results })
  return results
}

/** A verdict, with the filter that removed the element if one did. */
export interface FilteredElement extends FilterResult {
  readonly element: Element
  readonly filter?: Node
}

/** Runs filters one after another, each on what the earlier ones kept. */
export async function applyFilters(
  filters: readonly Pick<Filter, 'node' | 'apply'>[],
  elements: readonly Element[],
  context: Context,
  request: ReadRequest,
): Promise<readonly FilteredElement[]> {
  const filtered: Mutable<FilteredElement>[] = elements.map((element) => ({ element }))
  let standing = filtered
  let candidates = elements
  for (const filter of filters) {
    const results = await filter.apply(candidates, context, request)
    // Most filters have nothing to say about most batches.
    if (!results.some(({ reason, cursor }) => reason || cursor)) continue
    standing.forEach((entry, index) => {
      const { reason, cursor } = results[index] ?? {}
      if (reason) Object.assign(entry, { reason, filter: filter.node })
      else if (cursor) entry.cursor = [...(entry.cursor ?? []), ...cursor]
    })
    standing = standing.filter(({ reason }) => !reason)
    candidates = standing.map(({ element }) => element)
  }
  return filtered
}
