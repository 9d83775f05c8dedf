import { z } from 'zod'
import { defineHydrator } from '../../core/hydrator.ts'
import type { PostView } from '../post.ts'
import { fromView } from '../views.ts'

declare module '../../core/element.ts' {
  interface Element {
    /** Absent for a post that is deleted or reposts a deleted one, and for what is not a post. */
    readonly view?: PostView
  }
}

export const CoreDataHydrator = defineHydrator({
  name: 'CoreDataHydrator',
  description: 'Loads each post with what it reposts, quotes and replies to.',
  config: z.object({}),
  safety: true,
  hydrate: fromView((view) => ({ view, time: view.post.time })),
})
