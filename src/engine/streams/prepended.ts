import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { defineStream, endOnFailure, STREAM } from '../core/reading/stream.ts'
import { limited } from './size-limited.ts'

export const PrependedStream = defineStream({
  name: 'PrependedStream',
  description: 'Puts a few elements at the top of the first page, which becomes longer by that many.',
  config: z.object({
    before: child(STREAM).describe('Supplies the elements at the top. It is skipped if it fails.'),
    after: child(STREAM).describe('The rest of the feed.'),
    limit: z.int().nonnegative().default(10).describe('The most elements to take from `before`.'),
  }),
  create({ before, after, limit }, node) {
    const done = node.slot<true>()
    const readBefore = limited(endOnFailure(before), limit, node.slot())
    return async (request, context) => {
      if (done.read(request.positions)) return after.read(request, context)
      const [top, rest] = await Promise.all([
        readBefore({ ...request, count: limit }, context),
        after.read(request, context),
      ])
      const output = new BatchBuilder(request)
      output.take(top, top.elements.length)
      if (!top.exhausted) return output.build(false)
      output.skip(done.moveTo(true))
      output.take(rest, rest.elements.length)
      return output.build(rest.exhausted)
    }
  },
})
