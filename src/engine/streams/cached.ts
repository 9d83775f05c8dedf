import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { duration } from '../core/components/duration.ts'
import type { Context } from '../core/context.ts'
import { restore, type SavedElement, save } from '../core/element.ts'
import { Positions } from '../core/reading/cursor.ts'
import { fill, keepAll } from '../core/reading/fill.ts'
import { listedOnce } from '../core/reading/queue.ts'
import { defineStream, inRange, STREAM } from '../core/reading/stream.ts'
import { compositeTracer, FailureTracer } from '../core/tracing/tracer.ts'

const MAX_EMPTY = 900_000

export const CachedStream = defineStream({
  name: 'CachedStream',
  description: 'Serves the first elements of a stream from KV, and ends after them.',
  config: z.object({
    inner: child(STREAM),
    ttl: z
      .union([z.number().negative(), duration])
      .describe('How long they are kept. Zero or less turns the cache off.'),
    candidate_count: z.int().min(1).max(2000).describe('How many elements are kept.'),
    shared: z.boolean().default(false).describe('Keep one list for all viewers, read as if signed out.'),
    object_type: z
      .union([z.int(), z.string()])
      .optional()
      .describe('Accepted from StreamBuilder templates. Keys are apart anyway.'),
  }),
  create({ inner, ttl, candidate_count, shared }, node) {
    async function candidates(context: Context): Promise<readonly SavedElement[]> {
      const cached = ttl > 0 ? await context.cache.get<SavedElement[]>(node.path) : undefined
      context.tracer.emit({ sender: node, name: cached ? 'cache_hit' : 'cache_miss' })
      if (cached) return cached

      const failures = new FailureTracer()
      const watched = { ...context, tracer: compositeTracer(context.tracer, failures) }
      const batch = await fill(
        inner.read,
        keepAll,
        { count: candidate_count, positions: Positions.START },
        watched,
      )
      const saved = batch.elements.map(save)
      if (ttl > 0 && failures.components.length === 0) {
        context.cache.put(node.path, saved, saved.length > 0 ? ttl : Math.min(ttl / 4, MAX_EMPTY))
      }
      return saved
    }

    return listedOnce(node, async ({ range }, context) => {
      const all = (await candidates(shared ? context.signedOut() : context)).map(restore)
      return all.filter(({ time }) => time === undefined || inRange(time, range))
    })
  },
})
