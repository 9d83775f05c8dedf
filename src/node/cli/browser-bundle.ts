import { build } from 'esbuild'

/** Bundles a script or a style sheet, with all that it imports, for browsers. */
export async function bundleForBrowser(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    target: 'es2023',
    // Resolve `freshet/client` to its source, because a checkout has no dist/.
    conditions: ['freshet-source'],
    // JSX is configured here, because esbuild ignores a tsconfig.json under node_modules.
    jsx: 'automatic',
    jsxImportSource: 'preact',
    logLevel: 'silent',
  })
  return outputFiles.map(({ text }) => text).join('')
}
