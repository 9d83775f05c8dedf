import type { PostContent } from '../../common/model/types.ts'
import { type Candidate, summarizeViewer, type ViewerSummary } from '../../common/model/viewer-summary.ts'
import type { Context } from '../core/context.ts'
import type { Post, PostView } from '../core/post.ts'

export function contentOf({ id, authorId, text = '' }: Post): PostContent {
  return { id, authorId, text }
}

/** The viewer as the models see them. Needs the ActionHistoryHydrator. */
export function viewerSummaryIn({ viewer, now, query }: Context): ViewerSummary {
  return summarizeViewer(viewer.id ?? '', now, query.history ?? [], query.viewerVector)
}

/** A post as the models see it. A repost is its original, as fresh as the repost. */
export function candidateOf({ post, content }: PostView, followed = false): Candidate {
  return {
    post: contentOf(content),
    time: post.time,
    isReply: content.replyTo !== undefined,
    hasVideo: Boolean(content.videoMs),
    activity: content,
    followed,
    vector: content.vector,
  }
}
