import { stripVTControlCharacters } from 'node:util'
import { z } from 'zod'

/** What Wrangler prints at every start, reload and request. A line that is not listed here is shown. */
const ROUTINE_LINES = [
  /^\s*$/,
  /^\[(wrangler:info|custom build)\] /,
  /^⎔ /,
  /^The file .* changed, restarting build/,
  /^Using (secrets|vars) defined in /,
  /^Your Worker has access to the following bindings:/,
  /^Binding {2,}Resource {2,}Mode/,
  /^env\.\w+ .* {2,}(local|remote|not supported)\b/,
]

const RELOADED = /^⎔ Local server updated and ready/

/** The Worker logs each request as a line of JSON. Wrangler puts a label before that of a failed one. */
const JSON_LINE = /^(?:\S \[ERROR\] )?(\{.*\})$/

const requestLogSchema = z.object({
  method: z.string(),
  route: z.string(),
  status: z.number(),
  feed: z.string().optional(),
  cause: z.string().optional(),
})

type RequestLog = z.output<typeof requestLogSchema>

/**
 * Decides what to print for a line of Wrangler's output. Routine lines and requests that went well are
 * left out, so that what the project's own code logs, and what failed, can be seen.
 */
export function lineToShow(line: string): string | undefined {
  const plain = stripVTControlCharacters(line)
  if (RELOADED.test(plain)) return 'Reloaded.'
  if (ROUTINE_LINES.some((pattern) => pattern.test(plain))) return undefined
  const request = parseRequestLog(plain)
  return request ? describeFailure(request) : line
}

function parseRequestLog(line: string): RequestLog | undefined {
  const json = JSON_LINE.exec(line)?.[1]
  if (json === undefined) return undefined
  try {
    return requestLogSchema.safeParse(JSON.parse(json)).data
  } catch {
    return undefined
  }
}

/** A request has a cause if it failed, or if it was served without a component that failed. */
function describeFailure({ method, route, status, feed, cause }: RequestLog): string | undefined {
  if (cause === undefined) return undefined
  const path = feed === undefined ? route : route.replace(':feed', feed)
  const outcome = status >= 500 ? `failed with ${status}` : 'was degraded'
  return `${method} ${path} ${outcome}: ${stripVTControlCharacters(cause)}`
}
