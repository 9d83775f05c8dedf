import { contentOf } from '../../common/model/content.ts'
import type { HistoryEntry } from '../../common/model/types.ts'
import type { ActionRecord, PostStore } from '../core/ports.ts'
import { loadContents } from './views.ts'

/** Loads the post of each of a viewer's actions. Actions on deleted or unknown posts are left out. */
export async function loadHistory(
  actions: readonly ActionRecord[],
  posts: PostStore,
): Promise<HistoryEntry[]> {
  const postIds = actions.map(({ postId }) => postId)
  const contents = await loadContents(postIds, posts)
  return actions.flatMap(({ action, surface, at }, index) => {
    const content = contents[index]
    if (!content) return []
    return {
      post: contentOf(content),
      action,
      surface,
      at,
      postedAt: content.time,
      audience: content.audience,
    }
  })
}
