import type { Manifest } from './manifest.ts'

/** What the models know about a post. A repost is represented by its original. */
export interface PostContent {
  readonly id: string
  readonly authorId: string
  /** Its tags, text and alt text together. */
  readonly text: string
  /** The app's own embedding of the post, as `reduceEmbedding` in content.ts encodes it. */
  readonly reducedEmbedding?: string | undefined
}

/** One action of a viewer, with the post that it was on. */
export interface HistoryEntry {
  readonly post: PostContent
  readonly action: string
  readonly surface?: string | undefined
  /** When the action happened, in epoch milliseconds. */
  readonly at: number
  /** When the post was written. */
  readonly postedAt?: number | undefined
  /** A sample of the people who acted on the post, as in `EngagementStats`. */
  readonly audience?: readonly number[] | undefined
}

/** A model folder as a Worker bundle carries it: the parsed manifest, and ONNX files by name. */
export interface ModelFiles {
  readonly manifest: unknown
  readonly files: Readonly<Record<string, ArrayBuffer>>
}

/**
 * The two-tower model. One network embeds posts and the other embeds viewers, so that a viewer's vector is
 * close to the posts that they would like. The vectors are quantized to int8, and only their direction
 * matters.
 */
export interface Towers {
  readonly manifest: Manifest
  /** Changes whenever the weights do. Vectors of two versions are never compared. */
  readonly version: string
  readonly dimensions: number
  /** How many of the newest actions the user tower reads. */
  readonly historyLength: number
  embedPosts(posts: readonly PostContent[]): Promise<Int8Array[]>
  /** Embeds a viewer from their history, oldest first. Returns undefined if the history has no positive action. */
  embedViewer(viewerId: string, history: readonly HistoryEntry[]): Promise<Int8Array | undefined>
}
