// Fails when a folder of src/ imports from one that it must not know.
import { globSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'

const WORKER = [
  'core',
  'events',
  'model',
  'streams',
  'pipeline',
  'timeline',
  'store',
  'feed',
  'explain',
  'http',
]

/** What each folder may import besides itself. "." is the files at the top of src/. */
const MAY_IMPORT: Readonly<Record<string, readonly string[]>> = {
  core: [],
  events: [],
  streams: ['core'],
  pipeline: ['core'],
  model: ['core', 'events'],
  timeline: ['core', 'events', 'model', 'pipeline'],
  store: ['core', 'events', 'model', 'timeline'],
  feed: ['core', 'model', 'streams', 'pipeline', 'timeline', 'store'],
  explain: ['core', 'pipeline', 'timeline', 'feed'],
  console: ['core', 'explain', 'http'],
  // For types alone: the client's own test checks that none of it reaches an app.
  client: ['http'],
  http: WORKER,
  '.': WORKER,
  demo: ['core', 'events'],
  data: ['core', 'events'],
  ranker: ['core', 'model'],
  training: ['core', 'events', 'model'],
  cli: [...WORKER, 'demo', 'data', 'training', 'ranker'],
}

const NODE_ONLY = ['data', 'training', 'ranker', 'cli']
const SPECIFIER = /(?:\bfrom|^import|\bimport\(|^declare module) ?'([^']+)'/gm

function folderOf(path: string): string {
  const [first = '', ...rest] = relative('src', path).split(sep)
  return rest.length > 0 ? first : '.'
}

function objection(file: string, specifier: string): string | undefined {
  const folder = folderOf(file)
  if (specifier.startsWith('node:') && !NODE_ONLY.includes(folder)) return `${folder} must run without Node`
  if (!specifier.startsWith('.')) return undefined
  const target = folderOf(join(dirname(file), specifier))
  if (target === folder || MAY_IMPORT[folder]?.includes(target)) return undefined
  return `${folder} must not know ${target}`
}

const files = globSync('src/**/*.{ts,tsx}')
for (const file of files) {
  for (const [, specifier = ''] of readFileSync(file, 'utf8').matchAll(SPECIFIER)) {
    const reason = objection(file, specifier)
    if (!reason) continue
    console.error(`${file} imports ${specifier}, but ${reason}`)
    process.exitCode = 1
  }
}
if (!process.exitCode) console.log(`Imports point one way in ${files.length} files.`)
