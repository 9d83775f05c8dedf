import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'

export const NoopStreamFilter = defineFilter({
  name: 'NoopStreamFilter',
  description: 'Keeps every element.',
  config: z.object({}),
  reject: () => false,
})
