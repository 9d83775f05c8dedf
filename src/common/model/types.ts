import type { Manifest } from './manifest.ts'

/** What the models know about a post. A repost is represented by its original. */
export interface PostContent {
  readonly id: string
  readonly authorId: string
  /** Its tags, text and alt text together. */
  readonly text: string
  /** The app's own embedding of it, in the form of `content.ts`. */
  readonly reducedEmbedding?: string | undefined
}

export interface HistoryEntry {
  readonly post: PostContent
  readonly action: string
  readonly surface?: string | undefined
  /** Epoch milliseconds. */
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

/** The two-tower model. Its vectors are unit directions, quantized to int8. */
export interface Towers {
  readonly manifest: Manifest
  /** Changes whenever the weights do. Vectors of two versions are never compared. */
  readonly version: string
  readonly dimensions: number
  /** How many of the newest actions the user tower reads. */
  readonly historyLength: number
  embedPosts(posts: readonly PostContent[]): Promise<Int8Array[]>
  /** `history` runs oldest first. Gives undefined when it shows no interest to retrieve by. */
  embedViewer(viewerId: string, history: readonly HistoryEntry[]): Promise<Int8Array | undefined>
}
