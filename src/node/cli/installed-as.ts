import { execSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { PACKAGE_ROOT } from './own-package.ts'

const VENDOR = 'vendor'

/**
 * What a new project's package.json says to get this same package. It is never a version, which npm
 * would look up under the name "freshet", and that name is not ours.
 */
export function dependencyFor(project: string): string {
  return recordedOrigin() ?? packInto(project)
}

/** npm notes where each package came from in a lockfile inside node_modules. */
function recordedOrigin(): string | undefined {
  const modules = dirname(PACKAGE_ROOT)
  const lockfile = join(modules, '.package-lock.json')
  if (!existsSync(lockfile)) return undefined
  const { packages }: { packages?: Record<string, { resolved?: string }> } = JSON.parse(
    readFileSync(lockfile, 'utf8'),
  )
  const origin = packages?.[`node_modules/${basename(PACKAGE_ROOT)}`]?.resolved
  if (!origin?.startsWith('file:')) return origin
  const tarball = resolve(modules, '..', origin.slice('file:'.length))
  return existsSync(tarball) ? `file:${tarball}` : undefined
}

/** For a checkout, a global install or a tarball that is gone: the project gets a tarball of its own. */
function packInto(project: string): string {
  const vendor = join(project, VENDOR)
  mkdirSync(vendor, { recursive: true })
  const before = new Set(readdirSync(vendor))
  // Through the environment, a path needs no quoting for any shell.
  const env = { ...process.env, npm_config_pack_destination: vendor }
  execSync('npm pack --silent', { cwd: PACKAGE_ROOT, env, stdio: ['ignore', 'ignore', 'inherit'] })
  const tarball = readdirSync(vendor).find((name) => !before.has(name))
  if (tarball === undefined) throw new Error(`npm pack left no tarball in ${vendor}`)
  return `file:${VENDOR}/${tarball}`
}
