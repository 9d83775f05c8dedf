// Compiles src/ to dist/, because Node does not strip types under node_modules. npm runs this when it
// packs the package or installs it from git, perhaps on the system's Node, so it is plain JavaScript.
import { execSync } from 'node:child_process'
import { cpSync, existsSync, realpathSync, rmSync } from 'node:fs'

/** Only data files are copied. Code is compiled, and `freshet build` bundles the console from src/. */
const NOT_COPIED = /\.(tsx?|wat)$|tsconfig\.json$|^src.browser.console$/

/** npm also runs this after an install in the checkout itself, which runs from src/ and needs no build. */
function isOwnInstall() {
  const { npm_command: command, npm_config_local_prefix: project = '.' } = process.env
  return ['install', 'ci'].includes(command) && realpathSync(project) === realpathSync('.')
}

function build() {
  // Print to stderr, because callers of `npm pack` read the name of the tarball from its stdout.
  const stdio = ['ignore', 2, 2]
  // Reset the outer npm command's flags, which would otherwise reach the install through the environment.
  const options = { stdio, env: { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false' } }
  if (!existsSync('node_modules/typescript')) execSync('node scripts/install-if-missing.js', options)
  rmSync('dist', { recursive: true, force: true })
  execSync('tsc -p tsconfig.build.json', options)
  cpSync('src', 'dist', { recursive: true, filter: (path) => !NOT_COPIED.test(path) })
}

// An installed copy is already built, and is packed again as it is.
if (existsSync('tsconfig.build.json') && !isOwnInstall()) build()
