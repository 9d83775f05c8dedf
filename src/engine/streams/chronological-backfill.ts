import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { duration } from '../core/components/duration.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { defineStream, STREAM, type TimeRange } from '../core/reading/stream.ts'
import { limited } from './size-limited.ts'

export const ChronologicalBackfillStream = defineStream({
  name: 'ChronologicalBackfillStream',
  description: 'Serves `main`. If that stream is completely empty, it serves one page of `backfill` instead.',
  config: z.object({
    main: child(STREAM),
    backfill: child(STREAM),
    backfill_ts_gap: duration
      .prefault(3600)
      .describe('The backfill is not used when the request is limited to a time range shorter than this.'),
  }),
  create({ main, backfill, backfill_ts_gap }, node) {
    /**
     * The size of the backfill page, or 0 if `main` had elements. It is unset until one of the two is known.
     */
    const pageSize = node.slot<number>()
    const backfilled = node.slot<number>()
    return async (request, context) => {
      const decided = pageSize.read(request.positions)
      if (decided === 0) return main.read(request, context)
      const output = new BatchBuilder(request)
      if (decided === undefined) {
        const batch = await main.read(request, context)
        if (batch.elements.length > 0) output.skip(pageSize.moveTo(0))
        output.take(batch, batch.elements.length)
        const needsBackfill =
          batch.exhausted &&
          batch.elements.length === 0 &&
          lengthOf(request.range, context.now) >= backfill_ts_gap
        if (!needsBackfill) return output.build(batch.exhausted)
        output.skip(pageSize.moveTo(request.count))
      }
      const batch = await limited(backfill.read, decided ?? request.count, backfilled)(request, context)
      output.take(batch, batch.elements.length)
      return output.build(batch.exhausted)
    }
  },
})

function lengthOf(range: TimeRange | undefined, now: number): number {
  return range?.after === undefined ? Number.POSITIVE_INFINITY : (range.until ?? now) - range.after
}
