// Derives events from the Travel Stack Exchange dump, then runs `freshet train` and `freshet eval` on them.
// Usage: node bench/quality/travel.ts RAW_FOLDER OUT_FOLDER [--test] [--float] [-- TRAIN FLAGS]
// Without --test it evaluates on the validation slice. --float also evaluates the same weights unquantized.
import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { readDataEvents } from '../../src/node/cli/data-options.ts'
import { readLog } from '../../src/node/training/dataset.ts'
import { findTargets, startOfLast } from '../../src/node/training/targets.ts'
import { travelEvents } from './travel-data.ts'

const TEST_SHARE = 0.2
const VALIDATION_SHARE = 0.1
const RENAMES = ['answer=reply', 'comment=reply', 'favorite=like']

function freshet(...args: string[]): void {
  const started = performance.now()
  execFileSync(process.execPath, [join(import.meta.dirname, '../../src/node/cli/main.ts'), ...args], {
    stdio: 'inherit',
  })
  console.log(`${args[0]} took ${Math.round((performance.now() - started) / 1000)} s.`)
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { test: { type: 'boolean' }, float: { type: 'boolean' } },
})
const [raw, out, ...flags] = positionals
if (!raw || !out)
  throw new Error('Name the folder with Posts.csv.gz, Comments.csv.gz and Votes.csv.gz, then one to write to')

const file = join(out, 'events.jsonl')
mkdirSync(out, { recursive: true })
writeFileSync(
  file,
  travelEvents(raw)
    .map((event) => `${JSON.stringify(event)}\n`)
    .join(''),
)

const log = await readLog(readDataEvents({ events: [file] }))
const targets = findTargets(log)
const test = `${startOfLast(targets, TEST_SHARE)}`
const validation = `${startOfLast(targets, TEST_SHARE + VALIDATION_SHARE)}`
console.log(
  `${log.posts.length} posts, ${log.actions.length} actions, ${targets.length} targets, test from ${test}.`,
)

const data = ['--events', file, ...RENAMES.flatMap((rename) => ['--action', rename])]
const model = join(out, 'model')
const slice = values.test ? ['--from', test] : ['--from', validation, '--until', test]
for (const extra of values.float ? [[], ['--resume', '--weight-bits', '32']] : [[]]) {
  freshet('train', ...data, '--until', test, '--out', model, '--keep-checkpoints', ...flags, ...extra)
  freshet('eval', ...data, '--model', model, ...slice)
}
