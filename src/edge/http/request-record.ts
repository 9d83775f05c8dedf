import type { TraceSummary } from '../../engine/core/tracing/trace-summary.ts'

/** What a route tells the log and the metrics. Nothing that a caller wrote belongs here. */
export interface RequestRecord {
  feed?: string
  template?: string
  items?: number
  degraded?: readonly string[]
  /** Why the page is degraded. */
  cause?: string | undefined
  events?: number
  /** Only when this request's components are measured. */
  trace?: TraceSummary | undefined
  /** Milliseconds, by the names that `Server-Timing` gives them. */
  readonly timings: Record<string, number>
}

export async function timed<T>(record: RequestRecord, name: string, work: () => Promise<T>): Promise<T> {
  const start = performance.now()
  try {
    return await work()
  } finally {
    record.timings[name] = performance.now() - start
  }
}
