import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { advancing } from '../core/element.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import type { Slot } from '../core/reading/cursor.ts'
import { defineStream, END, type Read, STREAM } from '../core/reading/stream.ts'

export const SizeLimitedStream = defineStream({
  name: 'SizeLimitedStream',
  description: 'Ends a stream after a number of elements, counted across pages.',
  config: z.object({ stream: child(STREAM), limit: z.int().min(1).describe('The most elements to serve.') }),
  create: ({ stream, limit }, node) => limited(stream.read, limit, node.slot()),
})

/** Ends `read` after `limit` elements. The slot `served` counts them across pages. */
export function limited(read: Read, limit: number, served: Slot<number>): Read {
  return async (request, context) => {
    const before = served.read(request.positions) ?? 0
    const room = limit - before
    if (room <= 0) return END
    const batch = await read({ ...request, count: Math.min(request.count, room) }, context)
    const elements = batch.elements.map((element, index) =>
      advancing(element, served.moveTo(before + index + 1)),
    )
    const output = new BatchBuilder(request)
    output.take({ ...batch, elements }, room)
    return output.build(batch.exhausted || elements.length >= room)
  }
}
