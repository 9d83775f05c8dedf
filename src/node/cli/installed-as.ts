import { execSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { PACKAGE_ROOT } from './own-package.ts'

const VENDOR = 'vendor'

/**
 * Returns the dependency specifier that gives a new project this same package: a git URL or a tarball.
 * It is never a version, because the name "freshet" in the npm registry is not ours.
 */
export function dependencyFor(project: string): string {
  return recordedOrigin() ?? packInto(project)
}

/** Reads where this package was installed from, which npm records in a lockfile inside node_modules. */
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

/** Packs this package into the project. A checkout, a global install and a deleted tarball have no other origin. */
function packInto(project: string): string {
  const vendor = join(project, VENDOR)
  mkdirSync(vendor, { recursive: true })
  const before = new Set(readdirSync(vendor))
  // The path goes through the environment, so that it needs no quoting for any shell.
  const env = { ...process.env, npm_config_pack_destination: vendor }
  execSync('npm pack --silent', { cwd: PACKAGE_ROOT, env, stdio: ['ignore', 'ignore', 'inherit'] })
  const tarball = readdirSync(vendor).find((name) => !before.has(name))
  if (tarball === undefined) throw new Error(`npm pack left no tarball in ${vendor}`)
  return `file:${VENDOR}/${tarball}`
}
