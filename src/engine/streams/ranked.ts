import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { RANKER } from '../core/components/ranker.ts'
import { combine, STAY } from '../core/reading/cursor.ts'
import { Queue } from '../core/reading/queue.ts'
import { defineStream, NOT_READ, STREAM, wholeCursor } from '../core/reading/stream.ts'
import { orElse } from '../core/tracing/tracer.ts'

export const RankedStream = defineStream({
  name: 'RankedStream',
  description: 'Reorders the elements within each page. If the ranker fails, the page keeps its order.',
  config: z.object({ inner: child(STREAM), ranker: child(RANKER) }),
  create({ inner, ranker }, node) {
    // The queue is empty between pages, unless a parent stream took only part of a ranked page.
    const queue = new Queue(node)
    return async (request, context) => {
      if (queue.size(request.positions) > 0) return queue.serve(request, STAY, false)
      const batch = await inner.read(request, context)
      const ranked = await orElse(ranker.rank(batch.elements, context), batch.elements)
      const whole = { ...request, count: Math.max(request.count, ranked.length) }
      return queue.serve(whole, combine(wholeCursor(batch), queue.replace(ranked)), batch.exhausted)
    }
  },
})

export const BufferedRankedStream = defineStream({
  name: 'BufferedRankedStream',
  description:
    'Reads more than a page, ranks it and serves the best. The rest are ranked again with the next page.',
  config: z.object({
    inner: child(STREAM).describe('The stream to rank. A time range set further out does not apply to it.'),
    ranker: child(RANKER),
    overfetch_count: z.int().nonnegative().max(2000).describe('How many elements to rank beyond the page.'),
  }),
  create({ inner, ranker, overfetch_count }, node) {
    const queue = new Queue(node)
    return async (request, context) => {
      const waiting = queue.peek(request.positions)
      const count = request.count + overfetch_count - waiting.length
      const batch = count > 0 ? await inner.read({ ...request, count, range: undefined }, context) : NOT_READ
      const ranked = await ranker.rank([...waiting, ...batch.elements], context)
      return queue.serve(request, combine(wholeCursor(batch), queue.replace(ranked)), batch.exhausted)
    }
  },
})
