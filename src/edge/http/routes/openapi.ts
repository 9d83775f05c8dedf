import { Hono } from 'hono'
import type { Catalog } from '../../../engine/templates/catalog.ts'
import type { AppEnv } from '../deployment.ts'
import { openApiDocument } from '../openapi/document.ts'

/** The document may be cached, because it is the same for every caller and changes only with a deploy. */
const HEADERS = { 'Content-Type': 'application/json', 'Cache-Control': 'public, max-age=300' }

export function openApiRoutes(catalog: Catalog): Hono<AppEnv> {
  // The document is built on first use, since most isolates never serve it.
  let text: string | undefined
  return new Hono<AppEnv>().get('/', (c) => {
    text ??= JSON.stringify(openApiDocument(catalog.feeds))
    return c.body(text, 200, HEADERS)
  })
}
