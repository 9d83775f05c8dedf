import { execFile } from 'node:child_process'
import { existsSync, globSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { IS_CHECKOUT, testedVersion } from './own-package.ts'
import { COMPONENTS } from './project.ts'

/** The options that match how `components.ts` runs: in a Worker, and in Node with its types stripped. */
const COMPILER_FLAGS = [
  ...['--ignoreConfig', '--noEmit', '--pretty', 'false', '--strict', '--skipLibCheck'],
  ...['--target', 'esnext', '--lib', 'esnext', '--module', 'preserve', '--allowImportingTsExtensions'],
  ...['--types', '@cloudflare/workers-types'],
  ...(IS_CHECKOUT ? ['--customConditions', 'freshet-source'] : []),
]

const DIAGNOSTIC = /^(.+)\((\d+),\d+\): error TS\d+: (.*)$/gm

/** In a checkout the compiler also reads Freshet's own code, which has its own options and its own check. */
const FRESHET_SOURCE = /^src\/(common|engine)\//

/**
 * Runs the project's TypeScript compiler on `components.ts`, and returns a warning for each type error.
 * Neither Node nor the bundler checks types, so a misspelt field would otherwise just be undefined.
 */
export async function typeCheckComponents(): Promise<string[]> {
  if (!existsSync(COMPONENTS)) return []
  const compiler = findCompiler()
  if (!compiler) {
    const command = `npm install -DE typescript@${testedVersion('typescript')}`
    return [`${COMPONENTS} is not checked for type errors, because TypeScript is missing. Run: ${command}`]
  }
  const { failed, output } = await runCompiler(compiler)
  const diagnostics = [...output.matchAll(DIAGNOSTIC)]
  if (failed && diagnostics.length === 0) {
    return [`${COMPONENTS} could not be checked for type errors: ${output.trim().split('\n')[0]}`]
  }
  return diagnostics
    .filter(([, file = '']) => !(IS_CHECKOUT && FRESHET_SOURCE.test(file)))
    .map(([, file, line, message]) => `${file}:${line}: ${message}`)
}

function findCompiler(): string | undefined {
  try {
    const manifest = createRequire(resolve('package.json')).resolve('typescript/package.json')
    return join(dirname(manifest), 'bin/tsc')
  } catch {
    return undefined
  }
}

function runCompiler(compiler: string): Promise<{ failed: boolean; output: string }> {
  // Declaration files beside it may hold global types, such as the `Env` that `wrangler types` writes.
  const args = [compiler, ...COMPILER_FLAGS, COMPONENTS, ...globSync('*.d.ts')]
  return new Promise((done) => {
    execFile(process.execPath, args, (error, stdout, stderr) => {
      done({ failed: error !== null, output: stdout + stderr })
    })
  })
}
