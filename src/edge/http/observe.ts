import type { Context, Next } from 'hono'
import { routePath } from 'hono/route'
import type { AppEnv } from './deployment.ts'
import { ApiError, asApiError } from './errors.ts'
import { type RequestRecord, timed } from './request-record.ts'

/**
 * Middleware that adds the common headers, writes the log line and records the metrics, for failed requests
 * too.
 */
export async function observe(c: Context<AppEnv>, next: Next): Promise<void> {
  const record: RequestRecord = { timings: {} }
  c.set('record', record)
  await timed(record, 'total', next)

  const { headers, status } = c.res
  // Forbid caching unless the route allows it, because most responses are personal and soon out of date.
  if (!headers.has('Cache-Control')) headers.set('Cache-Control', 'private, no-store')
  headers.set('Server-Timing', serverTiming(record))
  if (status >= 500) console.error(logLine(c, record))
  else console.log(logLine(c, record))
  // There is no deployment when its settings are missing.
  c.var.deployment?.metrics?.write(record, status)
}

function serverTiming({ timings }: RequestRecord): string {
  return Object.entries(timings)
    .map(([name, ms]) => `${name};dur=${rounded(ms)}`)
    .join(', ')
}

/**
 * Logs the route's pattern and the error's code. The path and the message are left out, since they hold user
 * input.
 */
function logLine(c: Context<AppEnv>, record: RequestRecord): string {
  const { feed, template, items, degraded, events, timings } = record
  const { status } = c.res
  return JSON.stringify({
    method: c.req.method,
    route: routePath(c, -1),
    status,
    ms: rounded(timings.total ?? 0),
    caller: c.var.caller?.role,
    feed,
    template,
    items,
    degraded,
    events,
    error: c.error && asApiError(c.error).code,
    cause: c.error && status >= 500 ? causeOf(c.error) : record.cause,
    ray: c.req.header('CF-Ray'),
  })
}

function causeOf(error: Error): string {
  const description = error instanceof ApiError ? error.message : (error.stack ?? error.message)
  if (!(error.cause instanceof Error)) return description
  return `${description}\nCaused by ${error.cause.stack ?? error.cause.message}`
}

function rounded(ms: number): number {
  return Math.round(ms * 10) / 10
}
