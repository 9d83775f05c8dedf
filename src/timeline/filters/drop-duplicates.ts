import { z } from 'zod'
import { keyOf } from '../../core/element.ts'
import { defineFilter } from '../../core/filter.ts'

export const DropDuplicatesFilter = defineFilter({
  name: 'DropDuplicatesFilter',
  description: 'Keeps the first of the candidates that share an id.',
  config: z.object({}),
  create: () => (elements) => {
    const unclaimed = new Set(elements.map(keyOf))
    return elements.map((element) => ({ reason: !unclaimed.delete(keyOf(element)) && 'already a candidate' }))
  },
})
