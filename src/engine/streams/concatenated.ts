import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { advancing } from '../core/element.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { combine } from '../core/reading/cursor.ts'
import { type Batch, defineStream, endOnFailure, STREAM } from '../core/reading/stream.ts'

export const ConcatenatedStream = defineStream({
  name: 'ConcatenatedStream',
  description: 'Serves each stream to its end, and then the next. A stream that fails is skipped.',
  config: z.object({
    streams: z.array(child(STREAM)).describe('The streams, in order.'),
    stateful: z
      .boolean()
      .default(false)
      .describe('Whether each stream is limited to elements no newer than the last one served before it.'),
  }),
  create({ streams, stateful }, node) {
    /** The index of the stream that is being served. */
    const current = node.slot<number>()
    /** With `stateful`, the time of the last element served. */
    const lastTime = node.slot<number>()
    /** The value of `lastTime` when the previous stream ended. The current one serves nothing newer. */
    const ceiling = node.slot<number>()

    function recordingTimes(batch: Batch): Batch {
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
        const batch = await endOnFailure(stream)({ ...output.next(), range }, context)
        const tookAll = output.take(stateful ? recordingTimes(batch) : batch)
        if (!tookAll || !batch.exhausted) return output.build(false)
        output.skip(combine(current.moveTo(index + 1), ceiling.moveTo(lastTime.read(output.positions))))
      }
      return output.build(true)
    }
  },
})
