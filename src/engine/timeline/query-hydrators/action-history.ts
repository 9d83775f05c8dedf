import { z } from 'zod'
import type { HistoryEntry } from '../../../common/model/types.ts'
import { defineQueryHydrator } from '../../core/components/hydrator.ts'
import { contentOf } from '../candidates.ts'
import { loadContents } from '../views.ts'

export const ActionHistoryHydrator = defineQueryHydrator({
  name: 'ActionHistoryHydrator',
  description: "Loads the viewer's recent actions with their posts, and runs the user tower over them.",
  config: z.object({}),
  rankingOnly: true,
  enable: ({ viewer }) => viewer.actions.length > 0,
  async hydrate({ viewer, posts, towers }) {
    const postIds = viewer.actions.map(({ postId }) => postId)
    const contents = await loadContents(postIds, posts)
    const history = viewer.actions.flatMap(({ action, surface, at }, index): HistoryEntry[] => {
      const content = contents[index]
      return content ? [{ post: contentOf(content), action, surface, at, postedAt: content.time }] : []
    })
    return { history, viewerVector: await towers.embedViewer(viewer.id ?? '', history) }
  },
})
