import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'

export const DropDuplicatesFilter = defineFilter({
  name: 'DropDuplicatesFilter',
  description: 'Keeps the first of the candidates that share an id.',
  config: z.object({}),
  create: () => (elements) => {
    const met = { post: new Set<string>(), user: new Set<string>(), item: new Set<string>() }
    return elements.map(({ kind, id }) => {
      if (met[kind].has(id)) return { reason: 'already a candidate' }
      met[kind].add(id)
      return {}
    })
  },
})
