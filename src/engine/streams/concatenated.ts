import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { advancing } from '../core/element.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { combine } from '../core/reading/cursor.ts'
import { type Batch, defineStream, STREAM, tolerant } from '../core/reading/stream.ts'

export const ConcatenatedStream = defineStream({
  name: 'ConcatenatedStream',
  description: 'Serves each member to its end, then the next. A member that fails is passed over.',
  config: z.object({
    streams: z.array(child(STREAM)).describe('The members, in order.'),
    stateful: z
      .boolean()
      .default(false)
      .describe('Whether a member starts no later in time than the one before ended.'),
  }),
  create({ streams, stateful }, node) {
    const current = node.slot<number>()
    const lastTime = node.slot<number>()
    const ceiling = node.slot<number>()

    function noteTimes(batch: Batch): Batch {
      const elements = batch.elements.map((element) =>
        element.time === undefined ? element : advancing(element, lastTime.moveTo(element.time)),
      )
      return { ...batch, elements }
    }

    return async (request, context) => {
      const output = new BatchBuilder(request)
      for (const [index, stream] of streams.entries()) {
        if (index < (current.read(request.positions) ?? 0)) continue
        if (output.wanted === 0) return output.build(false)
        const range = { ...request.range, until: ceiling.read(output.positions) ?? request.range?.until }
        const batch = await tolerant(stream)({ ...output.next(), range }, context)
        if (!output.take(stateful ? noteTimes(batch) : batch) || !batch.exhausted) return output.build(false)
        output.skip(combine(current.moveTo(index + 1), ceiling.moveTo(lastTime.read(output.positions))))
      }
      return output.build(true)
    }
  },
})
