import { z } from 'zod'
import { child, type Kind } from '../core/components/component.ts'
import { FILTER } from '../core/components/filter.ts'
import { HYDRATOR, QUERY_HYDRATOR } from '../core/components/hydrator.ts'
import type { Context } from '../core/context.ts'
import { type Cursor, combine, STAY } from '../core/reading/cursor.ts'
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
    'Collects candidates from its sources, then filters, scores and selects them. The selected list, called a session, is served page by page. When it runs out, the pipeline ranks again.',
  config: z.object({
    query_hydrators: stage(
      QUERY_HYDRATOR,
      'They look up data about the request, concurrently and before anything else.',
    ),
    sources: z
      .array(child(STREAM))
      .min(1)
      .describe('The streams that supply candidates. They are read concurrently and joined in this order.'),
    source_limit: z
      .int()
      .min(1)
      .max(2000)
      .default(200)
      .describe('How many candidates to take from a source that has no `limit` of its own.'),
    hydrators: stage(
      HYDRATOR,
      'They add fields to the candidates, concurrently. Any that a later stage needs run even if not listed.',
    ),
    filters: stage(FILTER, 'They remove candidates before scoring, and run in order.'),
    scorers: stage(SCORER, 'They run in order, and each sees the score so far.'),
    selector: child(SELECTOR)
      .optional()
      .describe('Picks the candidates to serve. Without one, all are served in the order of the sources.'),
    post_selection_hydrators: stage(
      HYDRATOR,
      'They add fields to the selected candidates only, concurrently.',
    ),
    post_selection_filters: stage(
      FILTER,
      'They run in order on the selected candidates. The next best replace any that they remove.',
    ),
    side_effects: stage(SIDE_EFFECT, 'They start after each ranking. The page does not wait for them.'),
  }),
  create(config, node) {
    const stages = new Stages(config)
    const retrieval = new Retrieval(config.sources, config.source_limit, node)
    const session = new Queue(node)
    /** Set once the sources have ended and no candidate waits, so that there is nothing left to rank. */
    const drained = node.slot<true>()

    /** Runs one ranking, and returns the cursor that stores its session. */
    async function rank(request: ReadRequest, outerContext: Context): Promise<Cursor> {
      const context = await stages.hydrateQuery(outerContext)
      const retrieved = await retrieval.retrieve(request, context)
      const ranking = await stages.rank(retrieved.candidates, context, request)
      const { scored, selected, removed, waiting, cursor } = ranking
      context.tracer.observe?.(node, { name: 'rank', retrieved: retrieved.candidates, scored, selected })
      for (const effect of config.side_effects) {
        effect.start({ retrieved: retrieved.candidates, removed, selected }, context)
      }
      // If nothing was selected or removed, the same would happen again, so drop the waiting candidates.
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
      const mustRank = session.size(request.positions) === 0 && !drained.read(request.positions)
      const progress = mustRank ? await rank(request, context) : STAY
      const isLast = drained.read(request.positions.after(progress)) === true
      return session.serve(request, progress, isLast)
    }

    return (request, context) => fill(readSession, stages.recheck, request, context)
  },
})
