import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const SelfTweetFilter = defineFilter({
  name: 'SelfTweetFilter',
  description: "Removes the viewer's own posts, and reposts of them.",
  config: z.object({}),
  needs: [CoreDataHydrator],
  reject: ({ view }, { viewer }) =>
    view &&
    [view.post, view.content].some(({ authorId }) => authorId === viewer.id) &&
    'written by the viewer',
})
