import { type Cache, type Context, createContext, type Memory } from '../../engine/core/context.ts'
import type { Position } from '../../engine/core/reading/cursor.ts'
import type { Tracer } from '../../engine/core/tracing/tracer.ts'
import { NOTHING_SEEN, SeenSet } from '../storage/seen/seen-set.ts'
import type { ViewerStore } from '../storage/viewer/viewer-store.ts'
import type { PageRequest, Services } from './page.ts'
import type { Scroll } from './scroll.ts'

export interface Opened {
  readonly reader: ViewerStore
  readonly scroll: Scroll
  readonly tracer: Tracer
  readonly now: number
  /** Tells this template, with these parameters, from all others. */
  readonly variant: string
}

/** What the components of a template are given for one request. */
export function contextFor(request: PageRequest, services: Services, opened: Opened): Context {
  const { reader, scroll, tracer, now, variant } = opened
  const shared = {
    now,
    seed: scroll.seed,
    tracer,
    params: request.params,
    meta: request.meta,
    ...services.context,
  }
  const cacheOf = (viewerId?: string): Cache => services.cache(JSON.stringify([variant, viewerId]))

  function signedOut(): Context {
    const load = async (): Promise<SeenSet> => new SeenSet(NOTHING_SEEN)
    return createContext({
      ...shared,
      viewer: { relations: {}, actions: [] },
      posts: services.postStore(load),
      seen: { load },
      scroll: { served: () => false, servedRepostOf: () => false },
      cache: cacheOf(),
      memory: { get: async () => undefined, put: async () => {} },
      signedOut,
    })
  }

  const load = seenLoader(request, reader)
  return createContext({
    ...shared,
    viewer: reader.record,
    posts: services.postStore(load),
    seen: { load },
    scroll,
    // A signed-out reader may have said what they have seen, so their lists are not the shared ones.
    cache: request.viewerId === undefined && isPersonal(request) ? NO_CACHE : cacheOf(request.viewerId),
    memory: memoryOf(request, reader),
    signedOut,
  })
}

const NO_CACHE: Cache = { get: async () => undefined, put() {} }

function isPersonal({ seen, cursor }: PageRequest): boolean {
  return cursor !== undefined || seen.filters.length + seen.fingerprints.length > 0
}

function seenLoader({ seen }: PageRequest, reader: ViewerStore): () => Promise<SeenSet> {
  let loading: Promise<SeenSet> | undefined
  return () => {
    loading ??= reader
      .seenFilters()
      .then((stored) => new SeenSet({ ...seen, filters: [...stored, ...seen.filters] }))
    return loading
  }
}

function memoryOf({ params, isTrial }: PageRequest, reader: ViewerStore): Memory {
  const scoped = (key: string): string => JSON.stringify([key, ...params])
  return {
    async get<T extends Position>(key: string): Promise<T | undefined> {
      const stored = await reader.recall(scoped(key))
      return stored === undefined ? undefined : JSON.parse(stored)
    },
    async put(key, value) {
      if (!isTrial) await reader.remember(scoped(key), JSON.stringify(value))
    },
  }
}
