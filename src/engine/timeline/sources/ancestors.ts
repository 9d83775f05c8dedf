import { z } from 'zod'
import { parameter } from '../../core/components/parameter.ts'
import type { Element } from '../../core/element.ts'
import type { PostStore } from '../../core/ports.ts'
import type { Post } from '../../core/post.ts'
import { STAY } from '../../core/reading/cursor.ts'
import { listedOnce } from '../../core/reading/queue.ts'
import { defineStream, inRange } from '../../core/reading/stream.ts'
import { loadContents } from '../views.ts'

export const AncestorsSource = defineStream({
  name: 'AncestorsSource',
  description:
    'The posts that a reply answers, from the top of its thread down to its parent. ' +
    'None is served if the reply is hidden from the viewer.',
  config: z.object({
    post_id: parameter,
    depth: z
      .int()
      .min(1)
      .max(100)
      .default(25)
      .describe('The most posts between the top and the reply. Each may cost a round of calls.'),
  }),
  create: ({ post_id, depth }, node) =>
    listedOnce(node, async ({ range }, context) => {
      const id = post_id.in(context)
      const [reply] = await loadContents(id === undefined ? [] : [id], context.posts)
      if (id === undefined || !reply) return []
      const ancestors = await loadAncestors(reply, depth, context.posts)
      const placement = { kind: 'post', source: 'ancestor', derivedFrom: [1, id], cursor: STAY } as const
      return ancestors
        .filter(({ time }) => inRange(time, range))
        .map((post): Element => ({ ...placement, id: post.id, time: post.time }))
    }),
})

/** The top of the thread is always among them, also where the way up is too long or has a deleted post. */
async function loadAncestors(reply: Post, depth: number, store: PostStore): Promise<Post[]> {
  const topIds = reply.rootId === undefined ? [] : [reply.rootId]
  const met = new Map([[reply.id, reply]])
  let parentId = reply.replyTo
  let top: Post | undefined
  while (parentId !== undefined && met.size <= depth) {
    // The top is asked for with every parent. The store fetches it only once.
    const [parent, loadedTop] = await loadContents([parentId, ...topIds], store)
    top = loadedTop
    if (!parent || met.has(parent.id)) break
    met.set(parent.id, parent)
    parentId = parent.replyTo
  }
  if (top && !met.has(top.id)) met.set(top.id, top)
  // In a circle of replies, one of these also answers the reply. It is left for the list of replies.
  return [...met.values()]
    .slice(1)
    .filter(({ replyTo }) => replyTo !== reply.id)
    .reverse()
}
