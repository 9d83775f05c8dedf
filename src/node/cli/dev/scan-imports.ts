import { extname, resolve } from 'node:path'
import { type BuildFailure, build, formatMessages, type Plugin } from 'esbuild'

const SOURCE_EXTENSION = /^(\.[cm]?[jt]sx?|\.json|)$/

/**
 * Follows the relative imports of the entry files, and calls `onFile` for each file that they name.
 * Throws if one is missing or has a syntax error. Packages are not followed.
 */
export async function scanImports(entries: readonly string[], onFile: (path: string) => void): Promise<void> {
  try {
    await build({
      entryPoints: entries.map((entry) => resolve(entry)),
      bundle: true,
      packages: 'external',
      format: 'esm',
      write: false,
      outdir: 'unused',
      logLevel: 'silent',
      plugins: [reportFiles(onFile)],
    })
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>
    if (!errors) throw error
    const messages = await formatMessages(errors, { kind: 'error' })
    throw new Error(`The code has mistakes.\n${messages.join('').trimEnd()}`)
  }
}

function reportFiles(onFile: (path: string) => void): Plugin {
  return {
    name: 'report-files',
    setup(bundler) {
      // An import is reported before it is resolved, so that creating a missing file counts as a change.
      bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
        if (extname(path) !== '') onFile(resolve(resolveDir, path))
        // Wrangler has its own rules for loading other files, such as WebAssembly.
        return SOURCE_EXTENSION.test(extname(path)) ? undefined : { external: true }
      })
      bundler.onLoad({ filter: /./ }, ({ path }) => void onFile(path))
    },
  }
}
