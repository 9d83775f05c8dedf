import { once } from 'node:events'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { build } from './build.ts'
import type { Settings } from './secrets.ts'
import { spawnWrangler, writeDevConfig } from './wrangler.ts'

export interface ServerOptions {
  readonly port: number
  readonly state: string
  readonly model?: string | undefined
  readonly settings: Settings
}

export interface DevServer {
  readonly url: string
  /** Settles when Wrangler has ended, with its exit status. */
  readonly ended: Promise<number>
  stop(): void
}

const HOST = '127.0.0.1'
const MAX_START = 120_000

/** Starts `wrangler dev`, and waits until it answers. All that it writes is under `state`, so several can run. */
export async function startDevServer({ port, state, model, settings }: ServerOptions): Promise<DevServer> {
  await requireFreePort(port)
  const own = resolve(state, 'freshet-dev')
  const bundle = join(own, 'bundle.js')
  // Wrangler builds again, but would bury a mistake in a template under its own report.
  await build({ model, out: bundle })

  const config = await writeDevConfig(own, bundle, settings)
  const flags = ['--config', config, '--persist-to', resolve(state), '--ip', HOST, '--port', `${port}`]
  const wrangler = spawnWrangler(['dev', ...flags, '--inspector-port', '0', '--log-level', 'warn'], {
    FRESHET_DEV_BUNDLE: bundle,
    FRESHET_DEV_MODEL: model && resolve(model),
    WRANGLER_REGISTRY_PATH: join(own, 'registry'),
  })
  const ended = once(wrangler, 'exit').then(([status]) => status ?? 0)
  const stop = (): void => void wrangler.kill()
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop)

  const url = `http://${HOST}:${port}`
  const deadline = Date.now() + MAX_START
  while (!(await answers(url))) {
    // After a failed build Wrangler waits for an edit, and would never end by itself.
    if (Date.now() > deadline) stop()
    if (wrangler.exitCode !== null || wrangler.killed) throw new Error('Wrangler did not start to serve')
    await sleep(100)
  }
  return { url, ended, stop }
}

async function requireFreePort(port: number): Promise<void> {
  const probe = createServer().listen(port, HOST)
  try {
    await once(probe, 'listening')
  } catch {
    throw new Error(`Port ${port} is taken. Choose another with --port`)
  }
  await once(probe.close(), 'close')
}

async function answers(url: string): Promise<boolean> {
  try {
    await fetch(`${url}/health`, { signal: AbortSignal.timeout(2000) })
    return true
  } catch {
    return false
  }
}
