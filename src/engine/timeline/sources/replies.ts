import { z } from 'zod'
import { parameter } from '../../core/components/parameter.ts'
import type { TimeKey } from '../../core/ports.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, END, inRange } from '../../core/reading/stream.ts'
import { loadContents } from '../views.ts'

export const RepliesSource = defineStream({
  name: 'RepliesSource',
  description:
    'The direct replies to a post, or to the original of a repost, oldest first. ' +
    'None is served if that post is hidden from the viewer.',
  config: z.object({ post_id: parameter }),
  create({ post_id }, node) {
    const last = node.slot<TimeKey>()
    return async (request, context) => {
      const { posts } = context
      const id = post_id.in(context)
      if (id === undefined) return END
      const query = { postId: id, count: request.count, after: last.read(request.positions) }
      // The post is seldom a repost, so its replies are asked for in the same round as the post itself.
      const [[content], own] = await Promise.all([loadContents([id], posts), posts.replies(query)])
      if (!content) return END
      const { hits, next } = content.id === id ? own : await posts.replies({ ...query, postId: content.id })

      const output = new BatchBuilder(request)
      for (const { id: replyId, key } of hits) {
        const [time, cursor] = [-key[0], last.moveTo(key)]
        if (!inRange(time, request.range)) output.skip(cursor)
        else output.push({ kind: 'post', id: replyId, time, source: 'reply', derivedFrom: [1, id], cursor })
      }
      output.skip(next && last.moveTo(next))
      return output.build(!next)
    }
  },
})
