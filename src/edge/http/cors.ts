import type { MiddlewareHandler } from 'hono'
import { cors } from 'hono/cors'

/** Chromium keeps the answer to a preflight for two hours at most. */
const PREFLIGHT_SECONDS = 7200

/** Lets web pages of these origins call the API. Credentials are bearer tokens, so no cookies are allowed. */
export function allowOrigins(origins: readonly string[]): MiddlewareHandler {
  const handle = cors({
    origin: origins.includes('*') ? '*' : [...origins],
    allowMethods: ['GET', 'POST'],
    exposeHeaders: ['Retry-After', 'Server-Timing'],
    maxAge: PREFLIGHT_SECONDS,
  })
  return async (c, next) => {
    const preflight = await handle(c, next)
    if (preflight) return preflight
    const allowed = c.res.headers.get('Access-Control-Allow-Origin')
    if (allowed) c.res.headers.set('Timing-Allow-Origin', allowed)
    return undefined
  }
}
