import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { applyFilters, defineFilter, FILTER } from '../../core/components/filter.ts'

export const CompositeStreamFilter = defineFilter({
  name: 'CompositeStreamFilter',
  description: 'Runs filters one after another, each on what the earlier ones kept.',
  config: z.object({ stream_filter_array: z.array(child(FILTER)) }),
  cacheable: true,
  members: (config) => config.stream_filter_array,
  create: (config) => (elements, context, request) =>
    applyFilters(config.stream_filter_array, elements, context, request),
})
