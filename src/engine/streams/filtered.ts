import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { FILTER } from '../core/components/filter.ts'
import { type FillOptions, fill, filterChain } from '../core/reading/fill.ts'
import { defineStream, type Read, STREAM } from '../core/reading/stream.ts'

const sharedKeys = z.object({
  stream: child(STREAM),
  stream_filter: child(FILTER),
  retry_count: z.int().nonnegative().default(2).describe('How many more reads may follow the first.'),
  overfetch_ratio: z.number().max(100).default(0).describe('The share to read beyond what is wanted.'),
})

function filtered(config: z.output<typeof sharedKeys>, own: FillOptions): Read {
  const { stream, stream_filter, retry_count, overfetch_ratio } = config
  const filter = filterChain([stream_filter])
  const options = { ...own, retries: retry_count, overfetch: Math.max(0, overfetch_ratio) }
  return (request, context) =>
    context.meta.skip_filters
      ? stream.read(request, context)
      : fill(stream.read, filter, request, context, options)
}

export const FilteredStream = defineStream({
  name: 'FilteredStream',
  description: 'Removes what a filter rejects, and reads on to make up for it.',
  config: sharedKeys.extend({
    slice_result: z.boolean().default(true).describe('Whether to cut the result to what was asked for.'),
  }),
  create: (config) => filtered(config, { keepSurplus: !config.slice_result }),
})

export const CursorlessFilteredStream = defineStream({
  name: 'CursorlessFilteredStream',
  description: 'A FilteredStream that always cuts its result. Here a filter keeps its state in either.',
  config: sharedKeys.extend({
    skip_empty_pages: z
      .boolean()
      .default(true)
      .describe('Whether a read that keeps nothing is free of `retry_count`.'),
  }),
  create: (config) => filtered(config, { freeEmptyRounds: config.skip_empty_pages }),
})
