import { readFileSync } from 'node:fs'
import { join } from 'node:path'

/** The root of this package, which is either a checkout or a folder under node_modules. */
export const PACKAGE_ROOT = join(import.meta.dirname, '../../..')

/** A checkout runs the TypeScript in src/, and an installed package runs the JavaScript in dist/. */
export const IS_CHECKOUT = import.meta.filename.endsWith('.ts')

/** The version of a tool or an optional package that Freshet is tested with. */
export function testedVersion(name: string): string {
  const manifest: { devDependencies: Record<string, string> } = JSON.parse(
    readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'),
  )
  const version = manifest.devDependencies[name]
  if (version === undefined) throw new Error(`Freshet's package.json has no version for ${name}`)
  return version
}
