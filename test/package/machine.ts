import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { delimiter, join } from 'node:path'
import { parseEnv } from 'node:util'
import { expect } from 'vitest'

/** A user's shell: the system's own Node, and nothing of the npm script that runs these tests. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_|FRESHET_|VITEST|NODE_ENV|NODE$)/.test(name),
)
const env = {
  ...Object.fromEntries(inherited),
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => /^npm_config_(registry|cache)$/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
}

function launch(cwd, [command, ...args]) {
  const child = spawn(command, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk))
  return { child, output, ended: once(child, 'close') }
}

export async function attempt(cwd, ...command) {
  const { output, ended } = launch(cwd, command)
  const [status] = await ended
  return { status, ...output }
}

export async function run(cwd, ...command) {
  const { status, stdout, stderr } = await attempt(cwd, ...command)
  expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0)
  return stdout.trim()
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  return port
}

/** Runs `npm start`, or another command that starts the dev server, for as long as `work` takes. */
export async function whileServing(cwd, flags, work, command = ['npm', 'start', '--']) {
  const port = await freePort()
  const { child, output, ended } = launch(cwd, [...command, '--port', `${port}`, ...flags])
  const ready = new Promise((resolve) => {
    child.stdout.on('data', () => output.stdout.includes('curl ') && resolve('ready'))
  })
  expect(await Promise.race([ready, ended]), output.stdout + output.stderr).toBe('ready')
  try {
    await work(`http://127.0.0.1:${port}`, output)
  } finally {
    process.kill(-child.pid)
    await ended
  }
}

/** Returns a function that posts JSON to a project's dev server with its API key. */
export function backendOf(project, url) {
  const { FRESHET_API_KEY } = parseEnv(readFileSync(join(project, '.dev.vars'), 'utf8'))
  const headers = { authorization: `Bearer ${FRESHET_API_KEY}` }
  return async (path, body) => {
    const response = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) })
    return response.json()
  }
}
