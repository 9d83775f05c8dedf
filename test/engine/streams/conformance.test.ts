import { describe, expect, it } from 'vitest'
import { compile, readAll } from '../harness.ts'
import defects from './conformance/defects.json' with { type: 'json' }
import vectors from './conformance/vectors.json' with { type: 'json' }

describe('StreamBuilder', () => {
  it.each(vectors)('gives the same pages for $name', async ({ template, count, pages }) => {
    const served = (await readAll(compile(template), count)).filter((page) => page.length > 0)
    expect(served.flat()).toEqual(pages.flat())
    const leftShort = pages.slice(0, -1).some((page) => page.length < count)
    if (leftShort)
      expect(served.slice(0, -1).map(({ length }) => length)).toEqual(served.slice(1).map(() => count))
    else expect(served).toEqual(pages)
  })

  it.each(defects)('has a defect that is not here: $name', async ({ template, count, lost, repeated }) => {
    const served = (await readAll(compile(template), count)).flat()
    expect(served).toEqual(expect.arrayContaining(lost))
    for (const id of repeated) expect(served.filter((other) => other === id)).toEqual([id])
  })
})
