import { Hono } from 'hono'
import { base64url } from 'jose'
import { exportParams } from '../../../common/api/export.ts'
import { parseExactJson } from '../../../common/events/json.ts'
import { type ExportPlace, exportPage, exportPlace } from '../../storage/export/export-page.ts'
import { requireBackend } from '../auth.ts'
import type { AppEnv } from '../deployment.ts'
import { ApiError, parse } from '../errors.ts'

export const exportRoutes = new Hono<AppEnv>().get('/', async (c) => {
  const { caller, deployment } = c.var
  requireBackend(caller)
  const place = decodeCursor(parse(exportParams, c.req.query()).cursor, deployment.shards.count)
  const { events, next } = await exportPage(deployment.env, deployment.shards, place)
  return c.json({
    events: events.map((event) =>
      typeof event.data === 'string' ? { ...event, data: parseExactJson(event.data) } : event,
    ),
    cursor: next ? base64url.encode(JSON.stringify(next)) : null,
  })
})

/**
 * Decodes an export cursor. It is not encrypted, because only the backend may export and it may read
 * everything.
 */
function decodeCursor(cursor: string | undefined, shardCount: number): ExportPlace | undefined {
  if (!cursor) return undefined
  try {
    const text = new TextDecoder().decode(base64url.decode(cursor))
    return exportPlace.refine(({ shard }) => shard < shardCount).parse(JSON.parse(text))
  } catch {
    throw new ApiError(400, 'invalid_cursor', 'The cursor is not one that this export gave')
  }
}
