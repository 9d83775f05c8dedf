// This file must run on Node 20. The project that it makes installs the newer Node that other commands need.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { Command } from 'commander'
import { dependencyFor } from './installed-as.ts'
import { PACKAGE_ROOT, testedVersion } from './own-package.ts'

type Files = Record<string, string>

/** A folder that holds only these still counts as empty. */
const IGNORED_ENTRIES = ['.git', '.DS_Store']

const DEV_DEPENDENCIES = ['@cloudflare/workers-types', 'node', 'typescript', 'wrangler']
const INSTALL = 'node scripts/install-if-missing.js'

const HELP = `
The project depends on this package the way that it was installed: by its git URL or its tarball.

Example:
  freshet init my-feeds && cd my-feeds && npm start`

export function initCommand(): Command {
  return new Command('init')
    .description('Make a deployable project, with its own templates, wrangler.toml and worker.ts')
    .argument('<dir>', 'a new or empty folder')
    .addHelpText('after', HELP)
    .action(init)
}

function init(folder: string): void {
  const root = resolve(folder)
  requireEmpty(folder)
  const name = workerName(basename(root))
  const { gitignore = '', ...starter } = readFolder('starter')
  const files: Files = {
    ...starter,
    // npm leaves any .gitignore out of a package, so the starter's has no dot.
    '.gitignore': gitignore,
    ...templates(),
    'wrangler.toml': wranglerConfig(name),
    'package.json': packageJson(name, dependencyFor(root)),
  }
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), content)
  }
  const shown = /^[\w./-]+$/.test(folder) ? folder : JSON.stringify(folder)
  console.log(`Made a Freshet project in ${root}. Serve it with:\n  cd ${shown}\n  npm start`)
}

function requireEmpty(folder: string): void {
  if (!existsSync(folder)) return
  if (!statSync(folder).isDirectory()) throw new Error(`${folder} is a file. Name a new or empty folder.`)
  if (readdirSync(folder).every((name) => IGNORED_ENTRIES.includes(name))) return
  throw new Error(`${folder} is not empty. Name a new or empty folder.`)
}

/** Turns a folder's name into one that is valid for npm and in a workers.dev host name. */
function workerName(folderName: string): string {
  const words = folderName.toLowerCase().match(/[a-z0-9]+/g) ?? []
  const name = words.join('-').slice(0, 54).replace(/-$/, '')
  // A project that is named like its dependency would import itself.
  return name === '' || name === 'freshet' ? 'freshet-feeds' : name
}

function readFolder(folder: string): Files {
  const root = join(PACKAGE_ROOT, folder)
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' })
  const files = paths.filter((path) => statSync(join(root, path)).isFile())
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(root, path), 'utf8')]))
}

function templates(): Files {
  const copies = Object.entries(readFolder('templates')).map(([path, text]) => [
    join('templates', path),
    text.replace(/(\$schema=[./]*)schema\//, '$1node_modules/freshet/schema/'),
  ])
  return Object.fromEntries(copies)
}

/** Derives the project's wrangler.toml from the package's own, so that the two cannot drift apart. */
function wranglerConfig(name: string): string {
  return readFileSync(join(PACKAGE_ROOT, 'wrangler.toml'), 'utf8')
    .replace(/^name = .*/m, `name = "${name}"`)
    .replace(/^main = .*/m, 'main = "worker.ts"')
    .replace(/^(watch_dir = \[)"src"/m, '$1"worker.ts"')
    .replace(/^"freshet\/components" = .*\r?\n/m, '')
}

function packageJson(name: string, freshet: string): string {
  const fields = {
    name,
    private: true,
    type: 'module',
    scripts: {
      prestart: INSTALL,
      start: 'freshet dev',
      prefreshet: INSTALL,
      freshet: 'freshet',
      predeploy: INSTALL,
      deploy: 'wrangler deploy',
      bundle: 'freshet build',
    },
    // The install script of onnxruntime-node only downloads CUDA files.
    allowScripts: { node: true, esbuild: true, workerd: true, protobufjs: false, 'onnxruntime-node': false },
    dependencies: { freshet },
    devDependencies: Object.fromEntries(DEV_DEPENDENCIES.map((tool) => [tool, testedVersion(tool)])),
  }
  return `${JSON.stringify(fields, null, 2)}\n`
}
