import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, inject, it } from 'vitest'
import { follow, muteKeyword, post } from '../../workerd/harness/events.ts'
import { SECRETS, startWorkerd } from '../../workerd/harness/server.ts'

// The command sends no header that would give it a world on the shared server.
let server: Awaited<ReturnType<typeof startWorkerd>>

beforeAll(async () => {
  server = await startWorkerd(inject('worker'))
  const events = [
    follow('reader', 'friend'),
    post('shown', 'friend'),
    post('loud', 'ann', { text: 'red alert' }),
    muteKeyword('reader', 'red\u001b alert'),
  ]
  const headers = { authorization: `Bearer ${SECRETS.FRESHET_API_KEY}` }
  await fetch(`${server.url}/v1/events`, { method: 'POST', headers, body: JSON.stringify({ events }) })
})
afterAll(() => server.miniflare.dispose())

function explain(flags, key = SECRETS.FRESHET_API_KEY) {
  const command = ['src/node/cli/main.ts', 'explain', '--url', server.url, '--viewer', 'reader', ...flags]
  const env = { ...process.env, FRESHET_API_KEY: key }
  return promisify(execFile)(process.execPath, command, { env }).catch((failure) => failure)
}

it('prints the rank and each multiplier', async () => {
  const { stdout } = await explain(['shown'])
  expect(stdout).toMatch(/^served at rank 1 /)
  expect(stdout).toMatch(/AuthorDiversityScorer +x 1 /)
})

it('prints the filter, and spells out the control characters of its cause', async () => {
  const { stdout } = await explain(['--post', 'loud'])
  expect(stdout).toMatch(/^filtered by MutedKeywordFilter /)
  expect(stdout).toContain('red\\u001b alert')
  expect(stdout).not.toContain('\u001b')
})

it("passes the feed's parameters, and prints JSON", async () => {
  const { stdout } = await explain(['shown', '--feed', 'author', '--param', 'author_id=ann', '--json'])
  expect(JSON.parse(stdout).outcome).toBe('not_retrieved')
})

it('fails with one line', async () => {
  expect(await explain(['shown'], 'wrong')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^.*refused the API key.*\n$/),
  })
  expect(await explain(['shown', '--feed', 'nope'])).toMatchObject({
    code: 1,
    stderr: 'freshet: There is no feed named nope\n',
  })
})
