import { describe, expect, it } from 'vitest'
import { Node } from '../../../src/engine/core/components/node.ts'
import { Positions } from '../../../src/engine/core/reading/cursor.ts'
import {
  AuthorDiversityScorer,
  OutOfNetworkScorer,
  WeightedScorer,
} from '../../../src/engine/timeline/index.ts'
import { testContext } from '../harness.ts'

async function scores(definition, candidates, keys = {}) {
  const node = new Node({ type: definition.name, path: 'test' }, { nextSlot: () => 0 })
  const scorer = definition.build(definition.config.parse(keys), node)
  const elements = candidates.map((fields, index) => ({
    kind: 'post',
    id: `p${index}`,
    cursor: [],
    ...fields,
  }))
  return (await scorer.score(elements, testContext(), Positions.START)).map(({ score }) => score)
}

const near = (...values) => values.map((value) => expect.closeTo(value, 9))

describe('WeightedScorer', () => {
  const weights = { like: 1, reply: 4, video_view: 5, report: -10, dwell_time: 0.5 }

  it('sums weighted predictions, and keeps harmful posts above zero and below all others', async () => {
    const predictions = [{ like: 0.5, reply: 0.25, dwell_time: 2 }, {}, { report: 0.5 }]
    const candidates = predictions.map((own) => ({ predictions: own }))
    expect(await scores(WeightedScorer, candidates, { weights })).toEqual(near(2.501, 0.001, 0.00025))
  })

  it('counts video views only for videos over ten seconds', async () => {
    const candidates = [10_000, 10_001].map((videoMs) => ({ videoMs, predictions: { video_view: 0.2 } }))
    expect(await scores(WeightedScorer, candidates, { weights })).toEqual(near(0.001, 1.001))
  })

  it('keeps the earlier scores where nothing was predicted, so that they do not tie', async () => {
    expect(await scores(WeightedScorer, [{ score: 3 }, { score: 2 }])).toEqual([3, 2])
  })
})

it("multiplies an author's posts by 1, 0.625 and 0.4375, in order of score", async () => {
  const by = (authorId, score) => ({ score, view: { post: { authorId }, content: { authorId } } })
  const candidates = [by('a', 1), by('a', 4), by('b', 1), by('a', 2)]
  expect(await scores(AuthorDiversityScorer, candidates)).toEqual([0.4375, 4, 1, 1.25])
})

it('discounts only what is known to be out of network', async () => {
  const candidates = [true, false, undefined].map((inNetwork) => ({ score: 1, inNetwork }))
  expect(await scores(OutOfNetworkScorer, candidates)).toEqual([1, 0.75, 1])
})
