import { expect, it } from 'vitest'
import { violationOf } from '../scripts/check-imports.ts'

it.each([
  ['src/common/a.ts', '../engine/core/b.ts', 'src/common must not depend on src/engine'],
  ['src/browser/client/a.ts', '../../edge/http/b.ts', 'src/browser must not depend on src/edge'],
  ['src/node/cli/a.ts', '../../edge/http/b.ts', 'src/node must not depend on src/edge'],
  ['src/engine/core/a.ts', '../streams/b.ts', 'src/engine/core must not depend on src/engine/streams'],
  [
    'src/edge/storage/kv/a.ts',
    '../../learning/b.ts',
    'src/edge/storage must not depend on src/edge/learning',
  ],
  ['src/edge/unlisted/a.ts', '../http/b.ts', 'src/edge/unlisted must not depend on src/edge/http'],
])('refuses that %s imports %s', (file, specifier, violation) => {
  expect(violationOf(file, specifier)).toBe(violation)
})

it.each([
  ['src/edge/http/a.ts', '../../engine/core/b.ts'],
  ['src/edge/learning/a.ts', '../storage/learner/b.ts'],
  ['src/index.ts', './edge/create-worker.ts'],
  ['src/node/cli/a.ts', 'zod'],
])('lets %s import %s', (file, specifier) => {
  expect(violationOf(file, specifier)).toBeUndefined()
})
