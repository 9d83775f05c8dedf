import { expect, it } from 'vitest'
import { Catalog } from '../../../src/engine/templates/catalog.ts'
import { readTemplates } from '../../../src/node/cli/project.ts'
import { codeBlocks, templatesIn } from './doc-examples.ts'

const PAGE = 'docs/templates.md'

it('finds nothing wrong with the examples of the manual', () => {
  const rollouts = codeBlocks(PAGE, 'yaml').filter((text) => text.startsWith('feeds:'))
  expect(rollouts.length).toBeGreaterThan(0)
  for (const rollout of rollouts) {
    const catalog = new Catalog({ ...readTemplates(), ...templatesIn(PAGE), 'feeds.yml': rollout })
    expect(catalog.check()).toEqual({ problems: [], warnings: [] })
  }
})
