import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { rankerIn } from '../../common/model/ranker/ranker.ts'
import type { ModelFiles } from '../../common/model/types.ts'
import { rankerApp } from './app.ts'
import { type Device, loadSession } from './session.ts'

export interface RankerOptions {
  readonly host?: string
  /** The port to listen on. 0 picks any free one. */
  readonly port?: number
  readonly token?: string | undefined
  readonly device?: Device
}

export interface RankerServer {
  readonly url: string
  readonly version: string
  readonly device: string
  close(): Promise<void>
}

export async function startRanker(model: ModelFiles, options: RankerOptions = {}): Promise<RankerServer> {
  const { host = '127.0.0.1', port = 0, token, device: wanted = 'auto' } = options
  const { ranker, graph } = rankerIn(model)
  const { session, device } = await loadSession(graph, wanted)
  // Warm the model up, because its first run is slow and would otherwise delay a page.
  await session(ranker.signature().inputs)

  const { fetch } = rankerApp(ranker, session, token)
  const server = createServer(getRequestListener(fetch, { overrideGlobalObjects: false }))
  // Never close idle connections. A caller could be reusing one at that moment, and its request would fail.
  server.keepAliveTimeout = 0
  await once(server.listen(port, host), 'listening')
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    version: ranker.spec.version,
    device,
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}
