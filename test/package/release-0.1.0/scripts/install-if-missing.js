// Runs on the system's Node. The install brings the newer Node that every other script uses.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
// npm writes its own lockfile last, so an interrupted install has none.
const wanted = [...Object.keys({ ...dependencies, ...devDependencies }), '.package-lock.json']

if (!wanted.every((name) => existsSync(`node_modules/${name}`))) {
  console.error('Installing...')
  // npm would warn about the system's Node for each package, though none of them will run on it.
  execSync('npm install --include=dev --no-audit --no-fund --loglevel=error', { stdio: ['ignore', 2, 2] })
}
