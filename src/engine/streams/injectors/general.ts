import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { STREAM } from '../../core/reading/stream.ts'
import { ALLOCATOR } from '../allocators/allocator.ts'
import { defineInjector } from './injector.ts'

export const NoopInjector = defineInjector({
  name: 'NoopInjector',
  description: 'Injects nothing.',
  config: z.object({}),
  offer: async () => [],
})

export const GeneralStreamInjector = defineInjector({
  name: 'GeneralStreamInjector',
  description:
    'Injects the elements of a stream at the places that an allocator picks, until the stream ends.',
  config: z.object({
    inner: child(STREAM).describe(
      'Supplies the elements to inject. A time range set further out does not apply to it.',
    ),
    allocator: child(ALLOCATOR),
  }),
  async offer(request, context, { inner, allocator }) {
    const places = allocator(request, context)
    if (places.length === 0) return []
    const batch = await inner.read(
      { count: places.length, positions: request.positions, ahead: request.ahead },
      context,
    )
    return [{ places: places.slice(0, batch.elements.length), batch }]
  },
})
