import { once } from 'node:events'
import { createServer } from 'node:http'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest'
import { send, storedPost, token, useServer, worldHeaders } from '../workerd/harness/api.ts'
import { executablePath } from '../workerd/harness/browser.ts'
import { bundleClient } from '../workerd/harness/client-script.ts'
import { follow, idsOf, post, posts } from '../workerd/harness/events.ts'
import { startWorkerd } from '../workerd/harness/server.ts'

/** A web app whose one page has the client in the global `freshet`. */
async function serveApp(script) {
  const server = createServer((_, response) => {
    response.setHeader('content-type', 'text/html; charset=utf-8')
    response.end(`<script>${script}</script>`)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close() }
}

describe.skipIf(!executablePath)('the client in a browser, on another origin', () => {
  let [browser, app, strangersApp, worker] = []

  beforeAll(async () => {
    const { script } = bundleClient()
    app = await serveApp(script)
    strangersApp = await serveApp(script)
    worker = await startWorkerd(inject('worker'), { bindings: { FRESHET_CORS_ORIGINS: app.origin } })
    browser = await chromium.launch({ executablePath })
  })
  afterAll(() =>
    Promise.all([browser.close(), worker.miniflare.dispose(), app.close(), strangersApp.close()]),
  )

  async function newTab() {
    useServer(worker.url)
    const tab = await browser.newPage({ extraHTTPHeaders: worldHeaders() })
    onTestFinished(() => tab.close())
    return tab
  }

  /** Its first token has expired, so the client must be able to read a 401. */
  async function launch(tab, viewer, { origin } = app) {
    const given = {
      url: worker.url,
      viewer,
      expired: await token(viewer, { exp: 1 }),
      fresh: await token(viewer),
    }
    await tab.goto(origin)
    await tab.evaluate(({ url, viewer, expired, fresh }) => {
      const token = ({ refresh }) => (refresh ? fresh : expired)
      window.client = freshet.createClient({ url, viewer, token, storage: localStorage, retries: 0 })
    }, given)
  }

  it('refreshes its token and reads every page', async () => {
    const tab = await newTab()
    const all = posts('p', 5, { author_id: 'friend' })
    await send(all, follow('reader', 'friend'))
    await launch(tab, 'reader')
    const pages = await tab.evaluate(() => Array.fromAsync(client.pages('following', { limit: 2 })))
    expect(idsOf(pages.flatMap(({ items }) => items))).toEqual(idsOf(all))
  })

  it('sends a like that was made offline, after a reload', async () => {
    const tab = await newTab()
    await send(post('liked', 'friend'))
    await launch(tab, 'commuter')
    await tab.context().setOffline(true)
    await tab.evaluate(() => client.act('liked', 'like'))
    expect(await tab.evaluate(() => client.flush())).toBe(false)

    await tab.goto('about:blank')
    await tab.context().setOffline(false)
    expect((await storedPost('liked')).counts).toEqual({})
    await launch(tab, 'commuter')
    expect(await tab.evaluate(() => client.flush())).toBe(true)
    expect((await storedPost('liked')).counts).toEqual({ like: 1 })
  })

  it('reads nothing from an origin that is not listed', async () => {
    const tab = await newTab()
    await launch(tab, 'reader', strangersApp)
    expect(await tab.evaluate(() => client.page('following').catch(({ code }) => code))).toBe('network')
  })
})
