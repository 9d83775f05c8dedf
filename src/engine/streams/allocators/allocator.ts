import type { z } from 'zod'
import type { Random } from '../../../common/random.ts'
import { type Definition, defineComponent, type Kind, type Spec } from '../../core/components/component.ts'
import type { Context } from '../../core/context.ts'
import type { ReadRequest } from '../../core/reading/stream.ts'

export interface PlaceRequest extends ReadRequest {
  /** How many elements the stream has served before this read, on all pages. */
  readonly served: number
}

/**
 * Picks which of the `count` places of a read get an injected element. It returns indexes from 0, in
 * ascending order.
 */
export type Allocator = (request: PlaceRequest, context: Context) => number[]

export const ALLOCATOR: Kind<Allocator> = {
  name: 'allocator',
  usedBy: 'the allocator of a GeneralStreamInjector',
}

interface AllocatorSpec<Schema extends z.ZodObject> extends Spec<Schema> {
  /** Returns some of `places`, which holds every index from 0 to `count - 1`. */
  pick(places: number[], config: z.output<Schema>, request: PlaceRequest, random: Random): number[]
}

export function defineAllocator<Schema extends z.ZodObject>(
  spec: AllocatorSpec<Schema>,
): Definition<Allocator> {
  return defineComponent(
    ALLOCATOR,
    spec,
    (config, { node, enabled }): Allocator =>
      (request, context) => {
        if (!enabled(context)) return []
        const places = Array.from({ length: request.count }, (_, place) => place)
        return spec.pick(places, config, request, node.random(context)).sort((a, b) => a - b)
      },
  )
}
