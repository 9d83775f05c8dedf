import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import type { ConsoleAssets } from '../../common/api/console.ts'
import { PACKAGE_ROOT } from './own-package.ts'

/** The console is bundled from src/, even in an installed package, which runs this file from dist/. */
const SOURCES = join(PACKAGE_ROOT, 'src/browser/console')

/** Bundles the console for browsers. The Worker serves the results as they are. */
export async function buildConsole(): Promise<ConsoleAssets> {
  const [script, style] = await Promise.all([bundleEntry('main.tsx'), bundleEntry('styles/index.css')])
  return { script, style, icon: readFileSync(join(SOURCES, 'icon.svg'), 'utf8') }
}

async function bundleEntry(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(SOURCES, entry)],
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    target: 'es2023',
    // JSX is configured here, because esbuild ignores a tsconfig.json under node_modules.
    jsx: 'automatic',
    jsxImportSource: 'preact',
    logLevel: 'silent',
  })
  return outputFiles.map(({ text }) => text).join('')
}
