import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { parameter } from '../../core/components/parameter.ts'

export const ExceptPostFilter = defineFilter({
  name: 'ExceptPostFilter',
  description: 'Removes one post that a request names, such as one that is pinned further up.',
  config: z.object({ post_id: parameter }),
  reject: ({ kind, id }, context, { post_id }) =>
    kind === 'post' && id === post_id.in(context) && 'shown elsewhere',
})
