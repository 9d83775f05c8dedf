import { contentOf } from '../../common/model/content.ts'
import {
  type Candidate,
  summarizeViewer,
  type ViewerSummary,
  type ViewerVectors,
} from '../../common/model/viewer-summary.ts'
import type { Context, Query } from '../core/context.ts'
import type { PostView } from '../core/post.ts'

/** The viewer as the models see them. Needs the ActionHistoryHydrator. */
export function viewerSummaryIn({ viewer, now, query }: Context): ViewerSummary {
  return summarizeViewer(viewer.id ?? '', now, query.history ?? [], viewerVectorsIn(query))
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

export function viewerVectorsIn({ viewerVector, interestVectors }: Query): ViewerVectors {
  return { vector: viewerVector, interestVectors }
}
