import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { duration } from '../../core/components/duration.ts'
import { defineFilter, FILTER } from '../../core/components/filter.ts'
import { keyOf } from '../../core/element.ts'
import { filterChain } from '../../core/reading/fill.ts'

type Entry = readonly [key: string, reason: string | false, expiresAt: number]

/** A viewer's verdicts share one cache entry, so that a batch of any size costs one read and one write. */
const MAX_VERDICTS = 2000

export const CachedStreamFilter = defineFilter({
  name: 'CachedStreamFilter',
  description: "Keeps a filter's results in KV, for each viewer apart.",
  config: z.object({
    stream_filter: child(FILTER).describe('Its verdict on an element must not depend on other elements.'),
    version: z.union([z.string(), z.number()]).describe('Change it to forget all results.'),
    ttl_seconds_retain: duration.prefault(0).describe('How long "keep" is remembered.'),
    ttl_seconds_release: duration.prefault(86_400).describe('How long "remove" is remembered.'),
  }),
  cacheable: true,
  create({ stream_filter, version, ttl_seconds_retain, ttl_seconds_release }, node) {
    if (!stream_filter.cacheable)
      throw new Error(`the results of ${stream_filter.node.type} cannot be cached`)
    // Its lookups run here and not in the parent, so that a cached verdict saves them.
    const filter = filterChain([stream_filter])
    const cacheKey = `${node.path} ${version}`

    return async (elements, context, request) => {
      const stored = (await context.cache.get<Entry[]>(cacheKey)) ?? []
      const entries = new Map(
        stored.filter(([, , expiresAt]) => expiresAt > context.now).map((entry) => [entry[0], entry]),
      )
      const unknown = elements.filter((element) => !entries.has(keyOf(element)))
      context.tracer.emit({ sender: node, name: unknown.length > 0 ? 'cache_miss' : 'cache_hit' })

      const fresh = (await filter(unknown, context, request)).map(({ element, reason = false }): Entry => {
        return [keyOf(element), reason, context.now + (reason ? ttl_seconds_release : ttl_seconds_retain)]
      })
      const lasting = fresh.filter(([, , expiresAt]) => expiresAt > context.now)
      if (lasting.length > 0) {
        const lifetime = Math.max(ttl_seconds_retain, ttl_seconds_release)
        context.cache.put(cacheKey, [...entries.values(), ...lasting].slice(-MAX_VERDICTS), lifetime)
      }
      for (const entry of fresh) entries.set(entry[0], entry)
      return elements.map((element) => ({ reason: entries.get(keyOf(element))?.[1] }))
    }
  },
})
