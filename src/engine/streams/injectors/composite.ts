import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import type { Context } from '../../core/context.ts'
import type { PlaceRequest } from '../allocators/allocator.ts'
import { defineInjector, INJECTOR, type Offer } from './injector.ts'

const config = z.object({ stream_injector_array: z.array(child(INJECTOR)).default([]) })

/** Returns the place for an injection that asked for `wanted`, or undefined if it gets none on this page. */
type ResolvePlace = (wanted: number, taken: ReadonlySet<number>) => number | undefined

/**
 * Combines the offers of several injectors in order, and lets `resolvePlace` resolve conflicts over a place.
 */
function combineOffers(
  resolvePlace: ResolvePlace,
): (request: PlaceRequest, context: Context, keys: z.output<typeof config>) => Promise<Offer[]> {
  return async (request, context, { stream_injector_array }) => {
    const offers = await Promise.all(stream_injector_array.map(({ offer }) => offer(request, context)))
    const taken = new Set<number>()
    return offers.flat().map(({ places: requested, batch }) => {
      const places: number[] = []
      for (const wanted of requested) {
        const place = resolvePlace(wanted, taken)
        if (place === undefined || place >= request.count) continue
        taken.add(place)
        places.push(place)
      }
      return { places, batch }
    })
  }
}

export const PrioritizedCompositeInjector = defineInjector({
  name: 'PrioritizedCompositeInjector',
  description:
    "Combines injectors. If two pick the same place, the earlier one gets it, and the other's element waits for that injector's next place.",
  config,
  offer: combineOffers((wanted, taken) => (taken.has(wanted) ? undefined : wanted)),
})

export const PushdownCompositeInjector = defineInjector({
  name: 'PushdownCompositeInjector',
  description:
    'Combines injectors. If two pick the same place, the later one takes the next free place, or waits if the page has none.',
  config,
  offer: combineOffers((wanted, taken) => {
    let place = wanted
    while (taken.has(place)) place += 1
    return place
  }),
})
