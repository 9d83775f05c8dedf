import { randomBytes } from 'node:crypto'
import { appendFileSync, existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { parseEnv } from 'node:util'

const FILE = '.dev.vars'
const GENERATED = ['FRESHET_API_KEY', 'FRESHET_JWT_SECRET', 'FRESHET_CURSOR_SECRET']

export type Settings = Record<string, string>

/** All of `.dev.vars`, under the `FRESHET_` variables of the environment. */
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
  throw new Error(`${name} is not set. Export it, or run "npm start" once to generate it into ${FILE}.`)
}

export function apiKey(): string {
  return requiredSecret('FRESHET_API_KEY')
}

/** Writes a random value into `.dev.vars` for each secret that is set nowhere. */
export function generateMissingSecrets(): void {
  const settings = localSettings()
  const missing = GENERATED.filter((name) => !settings[name])
  if (missing.length === 0) return
  const lines = missing.map((name) => `${name}=${randomBytes(32).toString('base64url')}\n`).join('')
  if (existsSync(FILE)) appendFileSync(FILE, `\n${lines}`)
  else if (!createWhole(lines)) generateMissingSecrets()
}

/** Two servers may start at once. A link appears whole or fails, so both end up with one set. */
function createWhole(content: string): boolean {
  const draft = `${FILE}.${process.pid}`
  writeFileSync(draft, content, { mode: 0o600 })
  try {
    linkSync(draft, FILE)
    return true
  } catch (error) {
    if (existsSync(FILE)) return false
    throw error
  } finally {
    rmSync(draft)
  }
}

function storedSettings(): NodeJS.Dict<string> {
  return existsSync(FILE) ? parseEnv(readFileSync(FILE, 'utf8')) : {}
}
