import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { duration } from '../../core/components/duration.ts'
import { defineFilter, FILTER } from '../../core/components/filter.ts'
import { keyOf } from '../../core/element.ts'
import { filterChain } from '../../core/reading/fill.ts'

type Entry = readonly [key: string, reason: string | false, expiresAt: number]

/**
 * How many results are cached for a viewer. They share one KV value, so that a batch costs one read and one
 * write.
 */
const MAX_RESULTS = 2000

export const CachedStreamFilter = defineFilter({
  name: 'CachedStreamFilter',
  description: "Caches a filter's results in KV, separately for each viewer.",
  config: z.object({
    stream_filter: child(FILTER).describe(
      'The filter to cache. Its result for an element must not depend on other elements.',
    ),
    version: z.union([z.string(), z.number()]).describe('Change it to forget all results.'),
    ttl_seconds_retain: duration.prefault(0).describe('How long to cache that an element is kept.'),
    ttl_seconds_release: duration.prefault(86_400).describe('How long to cache that an element is removed.'),
  }),
  cacheable: true,
  create({ stream_filter, version, ttl_seconds_retain, ttl_seconds_release }, node) {
    if (!stream_filter.cacheable)
      throw new Error(`the results of ${stream_filter.node.type} cannot be cached`)
    // Run the inner filter's hydrators here and not in the parent, so that a cached result avoids them too.
    const filter = filterChain([stream_filter])
    const cacheKey = `${node.path} ${version}`

    return async (elements, context, request) => {
      const stored = (await context.cache.get<Entry[]>(cacheKey)) ?? []
      const isUnexpired = ([, , expiresAt]: Entry): boolean => expiresAt > context.now
      const entries = new Map(stored.filter(isUnexpired).map((entry) => [entry[0], entry]))
      const unknown = elements.filter((element) => !entries.has(keyOf(element)))
      context.tracer.emit({ sender: node, name: unknown.length > 0 ? 'cache_miss' : 'cache_hit' })

      const results = await filter(unknown, context, request)
      const fresh = results.map(({ element, reason = false }): Entry => {
        const ttl = reason ? ttl_seconds_release : ttl_seconds_retain
        return [keyOf(element), reason, context.now + ttl]
      })
      const lasting = fresh.filter(isUnexpired)
      if (lasting.length > 0) {
        const lifetime = Math.max(ttl_seconds_retain, ttl_seconds_release)
        context.cache.put(cacheKey, [...entries.values(), ...lasting].slice(-MAX_RESULTS), lifetime)
      }
      for (const entry of fresh) entries.set(entry[0], entry)
      return elements.map((element) => ({ reason: entries.get(keyOf(element))?.[1] }))
    }
  },
})
