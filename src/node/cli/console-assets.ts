import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import type { ConsoleAssets } from '../../common/api/console.ts'

/** By way of the package's root, since an installed package runs this file from dist/. */
const SOURCES = join(import.meta.dirname, '../../../src/browser/console')

/** Bundles the console for browsers. The Worker serves the results as they are. */
export async function buildConsole(): Promise<ConsoleAssets> {
  const [script, style] = await Promise.all([bundled('main.tsx'), bundled('styles/index.css')])
  return { script, style, icon: readFileSync(join(SOURCES, 'icon.svg'), 'utf8') }
}

async function bundled(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(SOURCES, entry)],
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    target: 'es2023',
    // Set here, since esbuild reads no tsconfig.json under node_modules.
    jsx: 'automatic',
    jsxImportSource: 'preact',
    logLevel: 'silent',
  })
  return outputFiles.map(({ text }) => text).join('')
}
