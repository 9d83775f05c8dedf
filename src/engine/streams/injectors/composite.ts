import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import type { Context } from '../../core/context.ts'
import type { PlaceRequest } from '../allocators/allocator.ts'
import { defineInjector, INJECTOR, type Offer } from './injector.ts'

const config = z.object({ stream_injector_array: z.array(child(INJECTOR)).default([]) })

/** Gives the place that an injection gets, if any, when it wants `wanted`. */
type Settle = (wanted: number, taken: ReadonlySet<number>) => number | undefined

function settling(
  settle: Settle,
): (request: PlaceRequest, context: Context, keys: z.output<typeof config>) => Promise<Offer[]> {
  return async (request, context, { stream_injector_array }) => {
    const offers = await Promise.all(stream_injector_array.map(({ offer }) => offer(request, context)))
    const taken = new Set<number>()
    return offers.flat().map(({ places: wanted, batch }) => {
      const places: number[] = []
      for (const wish of wanted) {
        const place = settle(wish, taken)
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
    "Joins injectors. The earlier one wins a contested place, and the other's element waits for its next.",
  config,
  offer: settling((wanted, taken) => (taken.has(wanted) ? undefined : wanted)),
})

export const PushdownCompositeInjector = defineInjector({
  name: 'PushdownCompositeInjector',
  description:
    'Joins injectors. A contested injection takes the next free place, or waits if the page has none.',
  config,
  offer: settling((wanted, taken) => {
    let place = wanted
    while (taken.has(place)) place += 1
    return place
  }),
})
