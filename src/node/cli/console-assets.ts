import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ConsoleAssets } from '../../common/api/console.ts'
import { bundleForBrowser } from './browser-bundle.ts'
import { PACKAGE_ROOT } from './own-package.ts'

/** The console is bundled from src/, even in an installed package, which runs this file from dist/. */
const SOURCES = join(PACKAGE_ROOT, 'src/browser/console')

/** Bundles the console for browsers. The Worker serves the results as they are. */
export async function buildConsole(): Promise<ConsoleAssets> {
  const [script, style] = await Promise.all([
    bundleForBrowser(join(SOURCES, 'main.tsx')),
    bundleForBrowser(join(SOURCES, 'styles/index.css')),
  ])
  return { script, style, icon: readFileSync(join(SOURCES, 'icon.svg'), 'utf8') }
}
