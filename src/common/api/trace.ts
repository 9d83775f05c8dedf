import { z } from 'zod'
import type { TraceRow } from '../../engine/core/tracing/trace-summary.ts'
import { feedPage } from './page.ts'

export const traceRow = z.object({
  path: z.string(),
  type: z.string(),
  calls: z.int(),
  ms: z.number().describe("With its children's."),
  count: z.int().optional(),
  skipped: z.literal(true).optional(),
  error: z.string().optional(),
  cache: z.object({ hits: z.int(), misses: z.int() }).optional(),
  removed: z.int().optional(),
  reasons: z.array(z.object({ id: z.string(), reason: z.string() })).optional(),
}) satisfies z.ZodType<TraceRow>

export const templateWarning = z.object({
  file: z.string(),
  line: z.int(),
  path: z.string(),
  message: z.string(),
})

export const funnel = z.object({ retrieved: z.int(), scored: z.int(), selected: z.int() })

export const tracedPage = feedPage.extend({ trace: z.array(traceRow), funnel: funnel.optional() })

export const previewPage = feedPage.extend({ trace: z.array(traceRow), warnings: z.array(templateWarning) })
