import { type ChildProcess, spawn } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import type { Settings } from './secrets.ts'

/** Wrangler and its tools stay offline, and leave out the local tracing that halves their speed. */
const QUIET = {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  X_LOCAL_OBSERVABILITY: 'false',
  X_LOCAL_EXPLORER: 'false',
}

/** Runs the project's own Wrangler on this Node. */
export function spawnWrangler(args: readonly string[], env: NodeJS.ProcessEnv = {}): ChildProcess {
  const manifest = createRequire(join(process.cwd(), 'package.json')).resolve('wrangler/package.json')
  const script = join(dirname(manifest), 'bin/wrangler.js')
  return spawn(process.execPath, [script, ...args], {
    stdio: ['ignore', 'inherit', 'inherit'],
    env: { ...QUIET, ...process.env, ...env },
  })
}

/**
 * Writes the project's configuration again for one dev server, with that server's own bundle.
 * The secrets are in it, since other users of a machine can read a command line.
 */
export async function writeDevConfig(folder: string, bundle: string, settings: Settings): Promise<string> {
  const { experimental_readRawConfig } = await import('wrangler')
  const { rawConfig: project } = experimental_readRawConfig({})
  const watched = [project.build?.watch_dir ?? 'src'].flat()
  const aliases = Object.entries(project.alias ?? {}).map(([name, target]) => [
    name,
    target.startsWith('.') ? resolve(target) : target,
  ])
  const config = {
    ...project,
    main: project.main && resolve(project.main),
    build: { ...project.build, cwd: process.cwd(), watch_dir: watched.map((path) => resolve(path)) },
    alias: { ...Object.fromEntries(aliases), 'freshet-bundle': bundle },
    vars: { ...project.vars, ...settings },
  }
  const path = join(folder, 'wrangler.json')
  writeFileSync(path, JSON.stringify(config, null, 2), { mode: 0o600 })
  return path
}
