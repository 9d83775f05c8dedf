// Plain JavaScript, because this runs on the system's Node: the install brings the newer Node
// that every other script uses.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const STAMP = 'node_modules/.installed-lockfile'

const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
const installed = existsSync(STAMP) ? readFileSync(STAMP, 'utf8') : undefined

if (installed !== wanted) {
  // npm's output goes to stderr so that `freshet token` can be captured on a first run too.
  execSync('npm install --include=dev --no-save --no-audit --no-fund', {
    stdio: ['ignore', process.stderr, process.stderr],
    env: { ...process.env, ONNXRUNTIME_NODE_INSTALL: 'skip' },
  })
  writeFileSync(STAMP, wanted)
}
