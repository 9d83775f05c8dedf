import { randomBytes } from 'node:crypto'
import { appendFileSync, existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { parseEnv } from 'node:util'

export const DEV_VARS = '.dev.vars'
const GENERATED_SECRETS = ['FRESHET_API_KEY', 'FRESHET_JWT_SECRET', 'FRESHET_CURSOR_SECRET']

export type Settings = Record<string, string>

/** Reads `.dev.vars`. An environment variable whose name starts with `FRESHET_` overrides it. */
export function localSettings(): Settings {
  const exported = Object.entries(process.env).filter(([name]) => name.startsWith('FRESHET_'))
  const settings: Settings = {}
  for (const [name, value] of [...Object.entries(storedSettings()), ...exported]) {
    if (value) settings[name] = value
  }
  return settings
}

export function requiredSecret(name: string): string {
  const value = localSettings()[name]
  if (value) return value
  throw new Error(`${name} is not set. Export it, or run "npm start" once to generate it into ${DEV_VARS}.`)
}

export function apiKey(): string {
  return requiredSecret('FRESHET_API_KEY')
}

/** Writes a random value into `.dev.vars` for each secret that is set nowhere. */
export function generateMissingSecrets(): void {
  const settings = localSettings()
  const missing = GENERATED_SECRETS.filter((name) => !settings[name])
  if (missing.length === 0) return
  const lines = missing.map((name) => `${name}=${randomBytes(32).toString('base64url')}\n`).join('')
  if (existsSync(DEV_VARS)) appendFileSync(DEV_VARS, `\n${lines}`)
  else if (!createAtomically(lines)) generateMissingSecrets()
}

/**
 * Creates `.dev.vars`, or returns false if another process just did. A hard link either appears with
 * all its content or fails, so two servers that start at once end up with the same secrets.
 */
function createAtomically(content: string): boolean {
  const temporary = `${DEV_VARS}.${process.pid}`
  writeFileSync(temporary, content, { mode: 0o600 })
  try {
    linkSync(temporary, DEV_VARS)
    return true
  } catch (error) {
    if (existsSync(DEV_VARS)) return false
    throw error
  } finally {
    rmSync(temporary)
  }
}

function storedSettings(): NodeJS.Dict<string> {
  return existsSync(DEV_VARS) ? parseEnv(readFileSync(DEV_VARS, 'utf8')) : {}
}
