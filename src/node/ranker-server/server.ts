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
  /** 0 takes any free one. */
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
  // The first run is the slowest, and no page should pay for it.
  await session(ranker.signature().inputs)

  const { fetch } = rankerApp(ranker, session, token)
  const server = createServer(getRequestListener(fetch, { overrideGlobalObjects: false }))
  // A caller may reuse a connection just as it is closed for being idle, so closing is left to the caller.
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
