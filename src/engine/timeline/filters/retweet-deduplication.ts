import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const RetweetDeduplicationFilter = defineFilter({
  name: 'RetweetDeduplicationFilter',
  description:
    'Removes a repost if its original, or another repost of it, is earlier in the list. It never removes an original.',
  config: z.object({}),
  needs: [CoreDataHydrator],
  create: () => (elements) => {
    const appeared = new Set<string>()
    return elements.map(({ view }) => {
      if (!view) return {}
      const isRepeat = view.post !== view.content && appeared.has(view.content.id)
      appeared.add(view.content.id)
      return { reason: isRepeat && `reposts ${view.content.id}, which is already a candidate` }
    })
  },
})
