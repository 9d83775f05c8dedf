import { expect, it } from 'vitest'
import { mergeBest, mergeNewest } from '../../../src/edge/storage/posts/time-key.ts'

const hits = (...times) => times.map((time) => ({ id: `p${time}`, key: [time, 0] }))

it('holds back hits from below where another shard stopped looking', () => {
  expect(mergeNewest([{ hits: hits(9, 2) }, { hits: hits(8), next: [5, 0] }], 10)).toEqual({
    hits: hits(9, 8),
    next: [5, 0],
  })
})

it('goes on from the last hit that it gives, and ends only when every shard has', () => {
  const answers = [{ hits: hits(9, 2) }, { hits: hits(8) }]
  expect(mergeNewest(answers, 2)).toEqual({ hits: hits(9, 8), next: [8, 0] })
  expect(mergeNewest(answers, 3)).toEqual({ hits: hits(9, 8, 2), next: undefined })
})

it('holds back scores below the last of a shard that has more', () => {
  const scored = (...scores) => scores.map((score) => ({ id: `p${score}`, key: [0, 0], score }))
  const answers = [
    { hits: scored(9, 2), exhausted: true },
    { hits: scored(8, 5), exhausted: false },
  ]
  expect(mergeBest(answers, 10)).toEqual({ hits: scored(9, 8, 5), exhausted: false })
})
