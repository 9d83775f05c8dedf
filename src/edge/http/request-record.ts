import type { TraceSummary } from '../../engine/core/tracing/trace-summary.ts'

/** Facts about a request that a route fills in for the log and the metrics. It must hold no user input. */
export interface RequestRecord {
  feed?: string
  template?: string
  items?: number
  degraded?: readonly string[]
  /** Why the page is degraded. */
  cause?: string | undefined
  events?: number
  /** Present only if this request was sampled for the metrics of each component. */
  trace?: TraceSummary | undefined
  /** Durations in milliseconds, under the names that they have in the `Server-Timing` header. */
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
