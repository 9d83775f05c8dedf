import { contentOf } from '../../common/model/content.ts'
import {
  type Candidate,
  summarizeViewer,
  type ViewerSummary,
  type ViewerVectors,
} from '../../common/model/viewer-summary.ts'
import type { Context, Query } from '../core/context.ts'
import type { PostView } from '../core/post.ts'

/** Summarizes the viewer for the models. The calling component must list `ActionHistoryHydrator` in its `needs`. */
export function viewerSummaryIn({ viewer, now, query }: Context): ViewerSummary {
  return summarizeViewer(viewer.id ?? '', now, query.history ?? [], viewerVectorsIn(query))
}

/** Describes a post for the models. A repost has the content of its original and the time of the repost. */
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
