import type { z } from 'zod'
import {
  type Component,
  type Definition,
  defineComponent,
  type Kind,
  type Spec,
} from '../../core/components/component.ts'
import type { Context } from '../../core/context.ts'
import type { Batch } from '../../core/reading/stream.ts'
import { traced } from '../../core/tracing/tracer.ts'
import type { PlaceRequest } from '../allocators/allocator.ts'

/**
 * The elements that an injector proposes for a page. The n-th element goes to the n-th place. If there are
 * fewer places than elements, the last elements are not consumed, so they are offered again later.
 */
export interface Offer {
  readonly places: readonly number[]
  readonly batch: Batch
}

export type MakeOffers = (request: PlaceRequest, context: Context) => Promise<readonly Offer[]>

export interface Injector extends Component {
  /** Returns the offers for one read. No two of them have the same place. */
  readonly offer: MakeOffers
}

export const INJECTOR: Kind<Injector> = { name: 'injector', usedBy: 'the injector of an InjectedStream' }

interface InjectorSpec<Schema extends z.ZodObject> extends Spec<Schema> {
  offer(request: PlaceRequest, context: Context, config: z.output<Schema>): Promise<readonly Offer[]>
}

export function defineInjector<Schema extends z.ZodObject>(spec: InjectorSpec<Schema>): Definition<Injector> {
  return defineComponent(INJECTOR, spec, (config, base): Injector => {
    const offer: MakeOffers = async (request, context) => {
      if (!base.enabled(context)) return []
      return traced(context.tracer, base.node, () => spec.offer(request, context, config), countPlaces)
    }
    return { ...base, offer }
  })
}

export function countPlaces(offers: readonly Offer[]): number {
  return offers.reduce((sum, { places }) => sum + places.length, 0)
}
