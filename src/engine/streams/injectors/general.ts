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
  description: "Fills an allocator's places from a stream, until that runs out.",
  config: z.object({ inner: child(STREAM).describe('Is given no time range.'), allocator: child(ALLOCATOR) }),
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
