import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { defineFilter, FILTER } from '../../core/components/filter.ts'

export const InverseFilter = defineFilter({
  name: 'InverseFilter',
  description: 'Keeps what a filter removes, and removes what it keeps.',
  config: z.object({ stream_filter: child(FILTER) }),
  cacheable: true,
  members: ({ stream_filter }) => [stream_filter],
  create:
    ({ stream_filter }) =>
    async (...input) => {
      const results = await stream_filter.apply(...input)
      return results.map(({ reason }) => ({ reason: !reason && `${stream_filter.node.type} keeps it` }))
    },
})
