import { z } from 'zod'
import { id, optional } from '../../common/events/values.ts'
import type { Feed } from '../../engine/templates/catalog.ts'
import { type Caller, forbidden, unauthorized } from './auth.ts'
import type { Deployment } from './deployment.ts'
import { ApiError, parse } from './errors.ts'

export function requireFeed({ catalog }: Deployment, name: string): Feed {
  const feed = catalog.feed(name)
  if (!feed) throw new ApiError(404, 'unknown_feed', `There is no feed named ${name}`)
  return feed
}

/**
 * Returns the viewer whose feed the caller may read, or undefined for a signed-out read. Otherwise it throws.
 */
export function authorizeViewer(
  caller: Caller,
  requestedId: string | undefined,
  feed: Feed,
): string | undefined {
  if (caller.role === 'viewer') {
    if (requestedId !== undefined && requestedId !== caller.viewerId)
      throw forbidden("A token reads only its own viewer's feeds")
    return caller.viewerId
  }
  if (caller.role === 'backend') return requestedId
  if (requestedId !== undefined)
    throw unauthorized("Reading as a viewer takes the API key or that viewer's token")
  if (!feed.public) throw unauthorized(`The feed ${feed.name} is not public`)
  return undefined
}

/**
 * Reads and validates the parameters that the feed declares. Anything else in a query string reaches no
 * component.
 */
export function paramsOf(feed: Feed, given: Readonly<Record<string, unknown>>): Map<string, string> {
  const params = new Map<string, string>()
  for (const [name, declared] of Object.entries(feed.params)) {
    const sent = Object.hasOwn(given, name) && given[name] !== '' ? given[name] : undefined
    const schema = z.object({ [name]: declared.required ? id : optional(id) })
    const value = parse(schema, { [name]: sent ?? declared.default })[name]
    if (value !== undefined) params.set(name, value)
  }
  return params
}
