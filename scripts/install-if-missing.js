// Installs the dependencies if the lockfile has changed since the last install. This is plain JavaScript,
// because it runs on the system's Node. The install brings the newer Node that every other script uses.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const INSTALLED_HASH_FILE = 'node_modules/.installed-lockfile'

const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
const installed = existsSync(INSTALLED_HASH_FILE) ? readFileSync(INSTALLED_HASH_FILE, 'utf8') : undefined

if (installed !== wanted) {
  console.error('Installing...')
  // npm's output goes to stderr, so that the output of `freshet token` can be captured on a first run too.
  // Its warnings are off, because it would warn about the system's Node for packages that never run on it.
  execSync('npm install --include=dev --no-save --no-audit --no-fund --loglevel=error', {
    stdio: ['ignore', process.stderr, process.stderr],
    env: { ...process.env, ONNXRUNTIME_NODE_INSTALL: 'skip' },
  })
  writeFileSync(INSTALLED_HASH_FILE, wanted)
}
