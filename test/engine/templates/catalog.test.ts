import { describe, expect, it } from 'vitest'
import { Catalog } from '../../../src/engine/templates/catalog.ts'
import { assignTemplate } from '../../../src/engine/templates/rollout.ts'
import { readTemplates } from '../../../src/node/cli/project.ts'

it('finds nothing wrong with the bundled templates', () => {
  expect(new Catalog(readTemplates()).check()).toEqual({ problems: [], warnings: [] })
})

describe('a rollout', () => {
  const viewers = Array.from({ length: 10_000 }, (_, n) => `viewer${n}`)
  const onNew = (templates) =>
    viewers.filter((viewer) => assignTemplate({ name: 'home', templates }, viewer) === 'new')

  it('gives each template its share', () => {
    expect(onNew({ old: 95, new: 5 }).length / viewers.length).toBeCloseTo(0.05, 2)
    expect(onNew({ old: 1, new: 0 })).toEqual([])
  })

  it('keeps the first 5% when it widens to 20%, in any order and beside a third template', () => {
    const widened = new Set(onNew({ new: 20, other: 10, old: 70 }))
    expect(onNew({ old: 85, other: 10, new: 5 }).filter((viewer) => !widened.has(viewer))).toEqual([])
  })
})
