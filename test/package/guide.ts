// Runs the examples of docs/extending.md on a project that serves them, with the simulated community.
import { once } from 'node:events'
import { appendFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { expect } from 'vitest'
import { templatesIn } from '../engine/templates/doc-examples.ts'

const TOKEN = 'spam-token'
const isSpam = (id) => id.endsWith('0')

/** Starts the service that the guide's SpamHydrator calls, and gives the project its address and token. */
export async function startSpamService(project) {
  const server = createServer(async (request, response) => {
    const ids = await json(request)
    response.statusCode = request.headers.authorization === `Bearer ${TOKEN}` ? 200 : 401
    response.end(JSON.stringify(ids.filter(isSpam)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  appendFileSync(join(project, '.dev.vars'), `SPAM_URL=${url}\nSPAM_TOKEN=${TOKEN}\n`)
  return server
}

export async function expectGuideToWork(call, spamService) {
  const templates = templatesIn('docs/extending.md')
  const example = (name) => templates[`mine/${name}.20270104.yml`]
  const preview = (template, params) => call('/v1/preview', { template, params, viewer: 'demo', limit: 100 })
  const { items: unfiltered } = await preview('_type: RecentSource')

  async function expectToRemove(isRemoved, name, params) {
    const { items, degraded } = await preview(example(name), params)
    expect(unfiltered.some(isRemoved), name).toBe(true)
    expect([name, items.length > 0, items.filter(isRemoved), degraded]).toEqual([name, true, [], []])
  }
  await expectToRemove((post) => post.reply_to, 'no_replies')
  await expectToRemove((post) => !post.text?.includes('about'), 'mentions', { q: 'about' })
  await expectToRemove((post) => isSpam(post.id), 'no_spam')

  const [tip, first] = (await preview(example('with_tips'))).items
  expect([tip.data.text, first.text.at(-1)]).toEqual(['Follow some accounts', '?'])

  spamService.removeAllListeners('request').on('request', (_, response) => response.writeHead(500).end())
  expect((await preview(example('no_spam'))).degraded).toEqual(['SpamHydrator'])
}
