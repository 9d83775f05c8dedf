import { z } from 'zod'
import { child, type Kind } from '../core/components/component.ts'
import { FILTER } from '../core/components/filter.ts'
import { HYDRATOR, QUERY_HYDRATOR } from '../core/components/hydrator.ts'
import type { Context } from '../core/context.ts'
import { type Cursor, combine } from '../core/reading/cursor.ts'
import { fill } from '../core/reading/fill.ts'
import { Queue } from '../core/reading/queue.ts'
import { defineStream, type Read, type ReadRequest, STREAM } from '../core/reading/stream.ts'
import { Retrieval } from './retrieval.ts'
import { SCORER } from './scorer.ts'
import { SELECTOR } from './selector.ts'
import { SIDE_EFFECT } from './side-effect.ts'
import { Stages } from './stages.ts'

function stage<Instance>(kind: Kind<Instance>, description: string): z.ZodType<Instance[]> {
  return z.array(child(kind)).default([]).describe(description)
}

export const CandidatePipeline = defineStream({
  name: 'CandidatePipeline',
  description:
    'Ranks candidates from its sources into a session, serves that page by page, and ranks again when it runs out.',
  config: z.object({
    query_hydrators: stage(QUERY_HYDRATOR, 'Run side by side, before anything else.'),
    sources: z.array(child(STREAM)).min(1).describe('Any streams. Read side by side, joined in this order.'),
    source_limit: z
      .int()
      .min(1)
      .max(2000)
      .default(200)
      .describe('Candidates from a source without a `limit`.'),
    hydrators: stage(HYDRATOR, 'Run side by side. Those that later stages need are added.'),
    filters: stage(FILTER, 'Run in order.'),
    scorers: stage(SCORER, 'Run in order. Each sees the earlier scores.'),
    selector: child(SELECTOR)
      .optional()
      .describe('Picks the session. Without one, all candidates pass in order.'),
    post_selection_hydrators: stage(HYDRATOR, 'Run side by side, on the selected candidates alone.'),
    post_selection_filters: stage(FILTER, 'Run in order. The next best take the place of what they remove.'),
    side_effects: stage(SIDE_EFFECT, 'Started after each ranking, and not waited for.'),
  }),
  create(config, node) {
    const stages = new Stages(config)
    const retrieval = new Retrieval(config.sources, config.source_limit, node)
    const session = new Queue(node)
    const drained = node.slot<true>()

    async function rank(request: ReadRequest, given: Context): Promise<Cursor> {
      const context = await stages.hydrateQuery(given)
      const retrieved = await retrieval.retrieve(request, context)
      const ranking = await stages.rank(retrieved.candidates, context, request)
      const { scored, selected, removed, waiting, cursor } = ranking
      context.tracer.observe?.(node, { name: 'rank', retrieved: retrieved.candidates, scored, selected })
      for (const effect of config.side_effects) {
        effect.start({ retrieved: retrieved.candidates, removed, selected }, context)
      }
      // A selector that passes over every candidate would do so for ever, so they are given up.
      const kept = selected.length + removed.length > 0 ? waiting : new Set<number>()
      const isLast = retrieved.exhausted && kept.size === 0
      return combine(
        retrieved.cursor(kept),
        cursor,
        session.replace(selected),
        drained.moveTo(isLast || undefined),
      )
    }

    const readSession: Read = async (request, context) => {
      const isDue = session.size(request.positions) === 0 && !drained.read(request.positions)
      const ranking = isDue ? await rank(request, context) : []
      return session.serve(request, ranking, drained.read(request.positions.after(ranking)) === true)
    }

    return (request, context) => fill(readSession, stages.recheck, request, context)
  },
})
