import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { whileServing } from '../../package/machine.ts'
import { checkoutWith, writeFiles } from './project-folder.ts'

const COMPONENTS = `
import { defineStream, z } from 'freshet/components'
import { greeting } from './lib/greeting.ts'

export const GreetingStream = defineStream({
  name: 'GreetingStream',
  description: 'Greets.',
  config: z.object({}),
  create: () => (_request, { env }) => {
    console.log('greeting the reader')
    return { elements: [{ kind: 'item', id: greeting + (env.NAME ?? ''), cursor: [] }], exhausted: true }
  },
})`

/** This only stops a hang. */
const EVENTUALLY = { timeout: 60_000, interval: 200 }

it('reloads after each edit, and serves the last good build while one is broken', {
  timeout: 300_000,
}, async () => {
  const project = checkoutWith({
    'templates/feeds.yml': 'feeds: { home: { public: true, templates: { home/a: 100 } } }',
    'templates/home/a.yml': '{ _type: ListStream, items: [{ id: first }] }',
  })

  async function editAndRead(url, output) {
    const printed = () => output.stdout + output.stderr
    const firstId = async () => (await (await fetch(`${url}/v1/feeds/home`)).json()).items[0].id
    const expectServed = (id) => expect.poll(firstId, EVENTUALLY).toBe(id)
    async function expectRefused(files, message) {
      const [id, before] = [await firstId(), output.stderr.length]
      writeFiles(project, files)
      await expect.poll(() => output.stderr.slice(before), EVENTUALLY).toContain('last good build')
      expect(output.stderr.slice(before)).toContain(message)
      expect(await firstId()).toBe(id)
    }

    await expectServed('first')
    writeFiles(project, { 'templates/home/a.yml': '{ _type: ListStream, items: [{ id: second }] }' })
    await expectServed('second')

    await expectRefused({ 'templates/home/a.yml': '_type: GreetingStream' }, 'templates/home/a.yml:1: ')
    await expectRefused({ 'components.ts': COMPONENTS }, 'Could not resolve "./lib/greeting.ts"')
    writeFiles(project, { 'lib/greeting.ts': "export const greeting = 'hello-'" })
    await expectServed('hello-')

    appendFileSync(join(project, '.dev.vars'), 'NAME=reader\n')
    await expectServed('hello-reader')

    const config = readFileSync('wrangler.toml', 'utf8')
    await expectRefused({ 'wrangler.toml': `=\n${config}` }, 'wrangler.toml:1: ')
    await expectRefused({ 'wrangler.toml': `${config}\n[[kv_namespaces]]` }, 'should have a string "binding"')

    await expect.poll(printed, EVENTUALLY).toContain('greeting the reader')
    expect(printed()).toContain('Reloaded.')
    expect(printed()).not.toMatch(/"route"|wrangler:info|env\.FRESHET|custom build/)
  }

  const command = ['node_modules/.bin/node', 'src/node/cli/main.ts', 'dev']
  await whileServing(project, ['--no-demo', '--no-ranker'], editAndRead, command)
})
