import { z } from 'zod'
import { defineHydrator } from '../../core/components/hydrator.ts'
import type { Author, PostView } from '../../core/post.ts'
import { fromView } from '../views.ts'

declare module '../../core/element.ts' {
  interface Element {
    /** Absent for a post that is deleted or reposts a deleted one, and for what is not a post. */
    readonly view?: PostView
    /** For a suggested account that is not deleted. */
    readonly account?: Author
  }
}

const hydratePosts = fromView((view) => ({ view, time: view.post.time }))

export const CoreDataHydrator = defineHydrator({
  name: 'CoreDataHydrator',
  description:
    'Loads each post with what it reposts, quotes and replies to, and the profile of each suggested account.',
  config: z.object({}),
  safety: true,
  async hydrate(elements, context) {
    const userIds = elements.filter(({ kind }) => kind === 'user').map(({ id }) => id)
    const [posts, accounts] = await Promise.all([
      hydratePosts(elements, context),
      context.accounts.get(userIds),
    ])
    return elements.map(({ kind, id }, index) =>
      kind === 'user' ? { id, account: accounts.get(id) } : { id, ...posts[index] },
    )
  },
})
