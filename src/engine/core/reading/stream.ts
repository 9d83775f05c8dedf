import type { z } from 'zod'
import { type Component, type Definition, defineComponent, type Kind } from '../components/component.ts'
import {
  buildNeeds,
  type FieldsSpec,
  hydrateQuery,
  type Needs,
  pendingQueries,
} from '../components/hydrator.ts'
import type { Node } from '../components/node.ts'
import type { Context } from '../context.ts'
import type { Element } from '../element.ts'
import { orElse, traced } from '../tracing/tracer.ts'
import { type Cursor, type Positions, STAY } from './cursor.ts'

/** Epoch milliseconds: later than `after`, and no later than `until`. */
export interface TimeRange {
  readonly after?: number | undefined
  readonly until?: number | undefined
}

export interface ReadRequest {
  readonly count: number
  readonly positions: Positions
  /** Passed down, and enforced by the streams that produce elements. */
  readonly range?: TimeRange | undefined
  /** What already stands on this page, before what is asked for now. */
  readonly ahead?: readonly Element[] | undefined
}

/** A parent consumes a batch from the front, and may stop anywhere. */
export interface Batch {
  readonly elements: readonly Element[]
  /** Nothing follows these elements. A short or empty batch alone does not say so. */
  readonly exhausted: boolean
  /** Progress past the last element, such as over filtered ones. It counts once all are consumed. */
  readonly tail?: Cursor | undefined
}

export type Read = (request: ReadRequest, context: Context) => Batch | Promise<Batch>

export interface Stream extends Component {
  readonly needs: Needs
  /** How many candidates a pipeline takes from this stream, if the stream has a view on that. */
  readonly candidateLimit?: number | undefined
  read(request: ReadRequest, context: Context): Promise<Batch>
}

export const STREAM: Kind<Stream> = { name: 'stream' }

export const END: Batch = { elements: [], exhausted: true, tail: STAY }

/** Stands in for a read that was not needed. */
export const NOT_READ: Batch = { elements: [], exhausted: false }

interface StreamSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema> {
  readonly candidateLimit?: (config: z.output<Schema>) => number
  /** Runs once per isolate. The function that it gives serves every request. */
  create(config: z.output<Schema>, node: Node): Read
}

/**
 * @example
 * const Counter = defineStream({
 *   name: 'Counter',
 *   description: 'Counts up for ever.',
 *   config: z.object({}),
 *   create(_config, node) {
 *     const last = node.slot<number>()
 *     return ({ positions }) => {
 *       const next = (last.read(positions) ?? 0) + 1
 *       return { elements: [{ kind: 'item', id: `${next}`, cursor: last.moveTo(next) }], exhausted: false }
 *     }
 *   },
 * })
 */
export function defineStream<Schema extends z.ZodObject>(spec: StreamSpec<Schema>): Definition<Stream> {
  return defineComponent(STREAM, spec, (config, base): Stream => {
    const needs = buildNeeds(spec.needs)
    const { tag } = base.node
    const readOwn = tagging(tag, spec.create(config, base.node))

    async function read(request: ReadRequest, given: Context): Promise<Batch> {
      if (!Number.isInteger(request.count) || request.count < 1) {
        throw new RangeError(`${spec.name} was asked for ${request.count} elements`)
      }
      if (tag !== undefined && given.meta.skip_component.includes(tag)) {
        given.tracer.emit({ sender: base.node, name: 'skip' })
        return END
      }
      // No `await` unless it is needed: sibling sources that start in one tick share one call per shard.
      const context = pendingQueries(needs, given).length > 0 ? await hydrateQuery(needs, given) : given
      if (!base.enabled(context)) return END
      const count = (batch: Batch): number => batch.elements.length
      const batch = await traced(context.tracer, base.node, () => readOwn(request, context), count)
      context.tracer.observe?.(base.node, { name: 'read', ...batch })
      return batch
    }

    return { ...base, needs, candidateLimit: spec.candidateLimit?.(config), read }
  })
}

function tagging(component: string | undefined, read: Read): Read {
  if (component === undefined) return read
  return async (request, context) => {
    const batch = await read(request, context)
    return {
      ...batch,
      elements: batch.elements.map((element) => (element.component ? element : { ...element, component })),
    }
  }
}

/** Treats a stream that fails as one that has ended. Its position stays, so the next page tries again. */
export function tolerant(stream: Stream): Stream['read'] {
  return (request, context) => orElse(stream.read(request, context), END)
}

/** The progress of consuming all of a batch. */
export function wholeCursor(batch: Batch): Cursor {
  return [...batch.elements.flatMap(({ cursor }) => cursor), ...(batch.tail ?? STAY)]
}

export function inRange(time: number, { after, until }: TimeRange = {}): boolean {
  return (after === undefined || time > after) && (until === undefined || time <= until)
}
