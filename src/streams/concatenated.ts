import { z } from 'zod'
import { BatchBuilder } from '../core/batch-builder.ts'
import { child } from '../core/component.ts'
import { defineStream, readOrEnd, STREAM } from '../core/stream.ts'

export const ConcatenatedStream = defineStream({
  name: 'ConcatenatedStream',
  description: 'Serves each member to its end, then the next. A member that fails is passed over.',
  config: z.object({ streams: z.array(child(STREAM)).describe('The members, in order.') }),
  create({ streams }, node) {
    const current = node.slot<number>()
    return async (request, context) => {
      const output = new BatchBuilder(request)
      for (const [index, stream] of streams.entries()) {
        if (index < (current.read(request.positions) ?? 0)) continue
        if (output.wanted === 0) return output.build(false)
        const batch = await readOrEnd(stream, output.next(), context)
        if (!output.take(batch) || !batch.exhausted) return output.build(false)
        output.skip(current.moveTo(index + 1))
      }
      return output.build(true)
    }
  },
})
