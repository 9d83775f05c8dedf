import { fingerprint } from '../../common/hash.ts'
import { type Context, createContext } from '../../engine/core/context.ts'
import type { PostQuery, PostStore, ScoredHit } from '../../engine/core/ports.ts'
import type { Post } from '../../engine/core/post.ts'
import { Positions, STAY } from '../../engine/core/reading/cursor.ts'
import { type FilterChain, fill, keepAll } from '../../engine/core/reading/fill.ts'
import type { Template } from '../../engine/templates/template.ts'
import { PostTracer } from './post-tracer.ts'

/** More than a template gives of one post and what it injects around it, so that every part is read. */
const READ = 100

/**
 * Runs the template again as if its sources had found this post and no other. Sources pass over
 * seen and old posts unasked, so only this shows what the filters and the gate would say of them.
 */
export async function probe(
  postId: string,
  post: Post | undefined,
  { template, gate, context }: { template: Template; gate: FilterChain; context: Context },
): Promise<PostTracer> {
  const trail = new PostTracer(postId)
  const planted = plantedIn(context, post, trail)
  const request = { count: READ, positions: Positions.START }
  if (post) await fill(template.root.read, keepAll, request, planted)
  trail.noteGate(await gate([{ kind: 'post', id: postId, cursor: STAY }], planted, request))
  return trail
}

function plantedIn(context: Context, post: Post | undefined, tracer: PostTracer): Context {
  const forgetful = { get: async () => undefined, put: async () => {} }
  return createContext({
    ...context,
    tracer,
    posts: post ? findingOnly(post, context.posts) : context.posts,
    cache: forgetful,
    memory: forgetful,
    signedOut: () => plantedIn(context.signedOut(), post, tracer),
  })
}

function findingOnly(post: Post, store: PostStore): PostStore {
  const hit: ScoredHit = { id: post.id, key: [post.time, fingerprint(post.id)], score: 1 }
  // A part of the template that is for older posts, or for other authors, has nothing to say about this one.
  const isOldEnough = ({ range }: PostQuery): boolean => range.until === undefined || post.time <= range.until
  return {
    get: (ids) => store.get(ids),
    async newest(query) {
      const isByAuthor = query.authorIds?.includes(post.authorId) ?? true
      return { hits: isOldEnough(query) && isByAuthor ? [hit] : [] }
    },
    async best(query) {
      return { hits: isOldEnough(query) && !query.except.includes(hit.key[1]) ? [hit] : [], exhausted: true }
    },
  }
}
