import { z } from 'zod'
import { defineHydrator } from '../../core/components/hydrator.ts'
import { fromView } from '../views.ts'

export const AuthorHydrator = defineHydrator({
  name: 'AuthorHydrator',
  description: "Adds the author's profile and follower count, and those of a repost's original author.",
  config: z.object({}),
  hydrate: fromView(({ post, content }) => ({
    author: post.author,
    originalAuthor: content === post ? undefined : content.author,
  })),
})
