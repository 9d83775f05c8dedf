import { z } from 'zod'
import { feedPage } from './page.ts'

/** What one component did in one request. */
export const traceRow = z.object({
  path: z.string(),
  type: z.string(),
  calls: z.int(),
  // On Cloudflare the clock moves only across I/O, so work that only computes shows as 0.
  ms: z.number().describe('The time spent in the component and its children, in milliseconds.'),
  /** How many elements came out, over all calls. */
  count: z.int().optional(),
  skipped: z.literal(true).optional(),
  error: z.string().optional(),
  cache: z.object({ hits: z.int(), misses: z.int() }).optional(),
  /** How many elements a filter removed. `reasons` lists the first of them. */
  removed: z.int().optional(),
  reasons: z.array(z.object({ id: z.string(), reason: z.string() })).optional(),
})
export type TraceRow = z.infer<typeof traceRow>

export const templateWarning = z.object({
  file: z.string(),
  line: z.int(),
  path: z.string(),
  message: z.string(),
})

/** How many candidates reached each stage of a pipeline, summed over all the rankings of one page. */
export const funnel = z.object({ retrieved: z.int(), scored: z.int(), selected: z.int() })
export type FunnelCounts = z.infer<typeof funnel>

export const tracedPage = feedPage.extend({ trace: z.array(traceRow), funnel: funnel.optional() })

export const previewPage = feedPage.extend({ trace: z.array(traceRow), warnings: z.array(templateWarning) })
