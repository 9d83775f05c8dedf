import { z } from 'zod'
import { child } from '../core/component.ts'
import { FILTER } from '../core/filter.ts'
import { fill, screenWith } from '../core/filtering.ts'
import { defineStream, STREAM } from '../core/stream.ts'

export const FilteredStream = defineStream({
  name: 'FilteredStream',
  description: 'Removes what a filter rejects, and reads on to make up for it.',
  config: z.object({
    stream: child(STREAM),
    stream_filter: child(FILTER),
    retry_count: z.int().nonnegative().default(2).describe('How many more reads may follow the first.'),
    overfetch_ratio: z.number().max(100).default(0).describe('The share to read beyond what is wanted.'),
    slice_result: z.boolean().default(true).describe('Whether to cut the result to what was asked for.'),
  }),
  create({ stream, stream_filter, retry_count, overfetch_ratio, slice_result }) {
    const screen = screenWith([stream_filter])
    const options = {
      retries: retry_count,
      overfetch: Math.max(0, overfetch_ratio),
      keepSurplus: !slice_result,
    }
    return (request, context) => fill(stream.read, screen, request, context, options)
  },
})
