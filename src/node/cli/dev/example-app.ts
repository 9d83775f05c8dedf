import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { getRequestListener } from '@hono/node-server'
import { Hono } from 'hono'
import { proxy } from 'hono/proxy'
import { messageOf } from '../../../common/errors.ts'
import { bundleForBrowser } from '../browser-bundle.ts'
import { PACKAGE_ROOT } from '../own-package.ts'

export interface ExampleApp {
  readonly url: string
  close(): void
}

const SOURCES = join(PACKAGE_ROOT, 'examples/phone')
const HOST = '127.0.0.1'

/**
 * Serves the example app on a free port of this machine. It is a server of its own so that no deployed
 * Worker holds the app.
 */
export async function startExampleApp(freshetUrl: string): Promise<ExampleApp> {
  const server = createServer(getRequestListener(routes(freshetUrl).fetch, { overrideGlobalObjects: false }))
  await once(server.listen(0, HOST), 'listening')
  const { port } = server.address() as AddressInfo
  return { url: `http://${HOST}:${port}`, close: () => server.close().closeAllConnections() }
}

function routes(freshetUrl: string): Hono {
  const app = new Hono()
  app.get('/', async (c) => c.html(await readFile(join(SOURCES, 'index.html'), 'utf8')))

  // These are bundled for each request, so that an edit shows when the page is reloaded.
  const serveBundle = (entry: string, type: string) => async (): Promise<Response> => {
    const headers = { 'Content-Type': `${type}; charset=utf-8`, 'Cache-Control': 'no-store' }
    return new Response(await bundleForBrowser(join(SOURCES, entry)), { headers })
  }
  app.get('/app.js', serveBundle('main.tsx', 'text/javascript'))
  app.get('/app.css', serveBundle('styles/index.css', 'text/css'))

  // The API is passed through, so that the project need not list this origin in FRESHET_CORS_ORIGINS.
  app.all('/v1/*', (c) => {
    const { pathname, search } = new URL(c.req.url)
    // A browser that leaves a page cancels its requests. Passing that on would log each as a failure.
    return proxy(freshetUrl + pathname + search, { raw: c.req.raw, signal: null })
  })

  app.onError((error, c) => {
    console.error(`The example app could not serve ${c.req.path}: ${messageOf(error)}`)
    return c.text(messageOf(error), 500)
  })
  return app
}
