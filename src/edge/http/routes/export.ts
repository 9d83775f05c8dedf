import { Hono } from 'hono'
import { exportParams } from '../../../common/api/export.ts'
import { parseExactJson } from '../../../common/events/json.ts'
import { type ExportPlace, exportPage, exportPlace } from '../../storage/export/export-page.ts'
import { requireBackend } from '../auth.ts'
import { decodeBackendCursor, encodeBackendCursor } from '../backend-cursor.ts'
import type { AppEnv } from '../deployment.ts'
import { parse } from '../errors.ts'

export const exportRoutes = new Hono<AppEnv>().get('/', async (c) => {
  const { caller, deployment } = c.var
  requireBackend(caller)
  const place = decodeCursor(parse(exportParams, c.req.query()).cursor, deployment.shards.count)
  const { events, next } = await exportPage(deployment.env, deployment.shards, place)
  return c.json({
    events: events.map((event) =>
      typeof event.data === 'string' ? { ...event, data: parseExactJson(event.data) } : event,
    ),
    cursor: next ? encodeBackendCursor(next) : null,
  })
})

function decodeCursor(cursor: string | undefined, shardCount: number): ExportPlace | undefined {
  if (!cursor) return undefined
  const schema = exportPlace.refine(({ shard }) => shard < shardCount)
  return decodeBackendCursor(cursor, schema, 'this export')
}
