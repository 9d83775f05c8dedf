import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join, relative, resolve } from 'node:path'
import type { Unstable_RawConfig as WranglerConfig } from 'wrangler'
import { messageOf } from '../../common/errors.ts'
import type { Settings } from './secrets.ts'
import { writeIfChanged } from './write-if-changed.ts'

/** These keep Wrangler offline, and turn off the local tracing that halves its speed. */
const WRANGLER_ENV = {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  X_LOCAL_OBSERVABILITY: 'false',
  X_LOCAL_EXPLORER: 'false',
}

/** The file beside a dev config that Wrangler watches. Writing to it reloads the Worker. */
export const RELOAD_TRIGGER = 'reload'

/** Runs the project's own Wrangler on this Node. */
export function spawnWrangler(
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
  stdio: StdioOptions = ['ignore', 'inherit', 'inherit'],
): ChildProcess {
  const manifest = createRequire(join(process.cwd(), 'package.json')).resolve('wrangler/package.json')
  const script = join(dirname(manifest), 'bin/wrangler.js')
  return spawn(process.execPath, [script, ...args], {
    stdio,
    env: { ...WRANGLER_ENV, ...process.env, ...env },
  })
}

/** Reads the project's `wrangler.toml`, or its JSON equivalent, without filling in defaults. */
export async function readWranglerConfig(): Promise<{ config: WranglerConfig; path: string | undefined }> {
  const { experimental_readRawConfig } = await import('wrangler')
  const { rawConfig, configPath } = experimental_readRawConfig({})
  return { config: rawConfig, path: configPath }
}

/** Throws if Wrangler would refuse the project's configuration. A running `wrangler dev` would exit on it. */
export async function validateWranglerConfig(): Promise<void> {
  const { unstable_readConfig } = await import('wrangler')
  try {
    unstable_readConfig({}, { hideWarnings: true })
  } catch (cause) {
    const { location } = cause as { location?: { file: string; line: number } }
    if (!location) throw cause
    throw new Error(`${relative('.', location.file)}:${location.line}: ${messageOf(cause)}`, { cause })
  }
}

/**
 * Writes a copy of the project's configuration into `folder`, for serving a bundle that is already built.
 * The secrets go into this file, because other users of the machine can read a command line.
 */
export async function writeDevConfig(folder: string, bundle: string, settings: Settings): Promise<string> {
  const { config: project } = await readWranglerConfig()
  const aliases = Object.entries(project.alias ?? {}).map(([name, target]) => [
    name,
    target.startsWith('.') ? resolve(target) : target,
  ])
  const config = {
    ...project,
    main: project.main && resolve(project.main),
    // With a build command, even one that does nothing, Wrangler watches `watch_dir` and not the sources.
    build: { command: 'exit 0', watch_dir: RELOAD_TRIGGER },
    alias: { ...Object.fromEntries(aliases), 'freshet-bundle': bundle },
    vars: { ...project.vars, ...settings },
  }
  const path = join(folder, 'wrangler.json')
  writeIfChanged(path, JSON.stringify(config, null, 2), 0o600)
  return path
}
