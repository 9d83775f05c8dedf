import { z } from 'zod'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { defineStream, inRange } from '../core/reading/stream.ts'

const item = z.strictObject({
  id: z.union([z.string().min(1), z.int()]).transform(String),
  ts: z.number().optional().describe('The time of the item, in epoch milliseconds.'),
})

export const ListStream = defineStream({
  name: 'ListStream',
  description: 'Serves a fixed list of items, in order.',
  config: z.object({
    items: z
      .array(item)
      .default([])
      .describe('Each has an `id`, and may have a time `ts` in epoch milliseconds.'),
    fail: z
      .boolean()
      .default(false)
      .describe('Whether every read fails. Use it to test how a template handles a failure.'),
  }),
  create({ items, fail }, node) {
    const offset = node.slot<number>()
    return (request) => {
      if (fail) throw new Error('failed, as the template asks')
      const output = new BatchBuilder(request)
      for (let index = offset.read(request.positions) ?? 0; ; index++) {
        const next = items[index]
        if (!next || output.wanted === 0) return output.build(!next)
        const cursor = offset.moveTo(index + 1)
        if (next.ts !== undefined && !inRange(next.ts, request.range)) output.skip(cursor)
        else output.push({ kind: 'item', id: next.id, time: next.ts, source: 'list', cursor })
      }
    }
  },
})
