import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { FILTER } from '../core/components/filter.ts'
import { type FillOptions, fill, filterChain } from '../core/reading/fill.ts'
import { defineStream, type Read, STREAM } from '../core/reading/stream.ts'

const sharedKeys = z.object({
  stream: child(STREAM),
  stream_filter: child(FILTER),
  retry_count: z
    .int()
    .nonnegative()
    .default(2)
    .describe('How many more reads may follow the first, to replace removed elements.'),
  overfetch_ratio: z
    .number()
    .max(100)
    .default(0)
    .describe('How much extra to read. At 0.5, a page of 20 reads 30 elements.'),
})

function filtered(config: z.output<typeof sharedKeys>, variant: FillOptions): Read {
  const { stream, stream_filter, retry_count, overfetch_ratio } = config
  const filter = filterChain([stream_filter])
  const options = { ...variant, retries: retry_count, overfetch: Math.max(0, overfetch_ratio) }
  return (request, context) => {
    if (context.meta.skip_filters) return stream.read(request, context)
    return fill(stream.read, filter, request, context, options)
  }
}

export const FilteredStream = defineStream({
  name: 'FilteredStream',
  description: 'Removes the elements that a filter rejects, and reads more to replace them.',
  config: sharedKeys.extend({
    slice_result: z
      .boolean()
      .default(true)
      .describe('Whether to cut the result to the number of elements asked for.'),
  }),
  create: (config) => filtered(config, { keepSurplus: !config.slice_result }),
})

export const CursorlessFilteredStream = defineStream({
  name: 'CursorlessFilteredStream',
  description:
    'A FilteredStream that always cuts its result to the number asked for. Despite the name, which comes from StreamBuilder, its filter keeps its state between pages.',
  config: sharedKeys.extend({
    skip_empty_pages: z
      .boolean()
      .default(true)
      .describe('Whether a read of which nothing is kept is left out of `retry_count`.'),
  }),
  create: (config) => filtered(config, { freeEmptyRounds: config.skip_empty_pages }),
})
