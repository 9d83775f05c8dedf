// Compiles src/ to dist/, because Node does not strip types under node_modules. npm runs this when it
// packs the package or installs it from git, perhaps on the system's Node, so it is plain JavaScript.
import { execSync } from 'node:child_process'
import { cpSync, existsSync, realpathSync, rmSync } from 'node:fs'

/** What is compiled, and the console, which `freshet build` bundles from src/. The rest is data. */
const NOT_COPIED = /\.(tsx?|wat)$|^src.browser.console$/

/** npm also runs this after an install in the checkout itself, which runs from src/ and needs no build. */
function isOwnInstall() {
  const { npm_command: command, npm_config_local_prefix: project = '.' } = process.env
  return ['install', 'ci'].includes(command) && realpathSync(project) === realpathSync('.')
}

function build() {
  // The standard output of `npm pack` is the name of its tarball.
  const stdio = ['ignore', 2, 2]
  // The flags of the outer command come through the environment, and would apply to the install too.
  const options = { stdio, env: { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false' } }
  if (!existsSync('node_modules/typescript')) execSync('node scripts/install-if-missing.js', options)
  rmSync('dist', { recursive: true, force: true })
  execSync('tsc -p tsconfig.build.json', options)
  cpSync('src', 'dist', { recursive: true, filter: (path) => !NOT_COPIED.test(path) })
}

// An installed copy is already built, and is packed again as it is.
if (existsSync('tsconfig.build.json') && !isOwnInstall()) build()
