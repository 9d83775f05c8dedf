// Finds the posts that a viewer could have acted on instead of the one that they chose.
import { ALTERNATIVES } from '../../common/learning/example.ts'
import type { BestQuery, PostQuery, PostStore } from '../../engine/core/ports.ts'
import type { PostView } from '../../engine/core/post.ts'
import { loadViews } from '../../engine/timeline/views.ts'
import type { ServedPage } from './served-pages.ts'

export interface Offer {
  readonly view: PostView
  /** Its place in the scroll, where Freshet served it. */
  readonly position?: number
  /** Set where only its popularity retrieved it. That may be the work of the very action to be predicted. */
  readonly isOnlyPopular?: boolean
}

export interface LoadedPage {
  readonly at: number
  readonly offers: readonly Offer[]
}

/** Loads the posts of served pages, newest page first. A post that was served twice stays on the later page. */
export async function loadPages(pages: readonly ServedPage[], posts: PostStore): Promise<LoadedPage[]> {
  const ids = pages.flatMap((page) => page.posts.map(({ id }) => id))
  const views = new Map((await loadViews(ids, posts)).map((view) => [view?.post.id, view]))
  const met = new Set<string>()
  return pages.map((page) => {
    const offers = page.posts.flatMap(({ id, position }) => {
      const view = views.get(id)
      if (!view || met.has(view.content.id)) return []
      met.add(view.content.id)
      return { view, position }
    })
    return { at: page.at, offers }
  })
}

/** The newest, the most popular and the most similar posts that existed at `now`, in one round of calls. */
export async function retrieve(
  posts: PostStore,
  now: number,
  vector: Int8Array | undefined,
): Promise<Offer[]> {
  const query = (count: number, maxAge: number): PostQuery => ({
    count,
    // A post that arrived in the same millisecond has a fraction added to its time.
    range: { after: now - maxAge, until: now + 1 },
    skipSeen: false,
  })
  const best = (by: BestQuery['by'], count: number, maxAge: number): ReturnType<PostStore['best']> =>
    posts.best({ ...query(count, maxAge), except: [], by })

  const { newest, popular, similar, maxAge } = ALTERNATIVES
  const [hottest, ...others] = await Promise.all([
    best({ activeSince: 0 }, popular, maxAge),
    posts.newest(query(newest, maxAge)),
    ...(vector ? similar.map(({ count, maxAge }) => best({ similarTo: vector }, count, maxAge)) : []),
  ])
  const foundOtherwise = new Set(others.flatMap(({ hits }) => hits.map(({ id }) => id)))
  const found = await posts.get([...foundOtherwise, ...hottest.hits.map(({ id }) => id)])
  return Array.from(found.values(), (post) => ({
    view: { post, content: post },
    isOnlyPopular: !foundOtherwise.has(post.id),
  }))
}
