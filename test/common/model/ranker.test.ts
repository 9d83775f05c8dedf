import { describe, expect, it } from 'vitest'
import { NO_ACTIVITY, withPerson } from '../../../src/common/model/activity.ts'
import { edgeScore, edgeTerms } from '../../../src/common/model/edge-score.ts'
import { DEFAULT_EDGE_WEIGHTS } from '../../../src/common/model/edge-terms.ts'
import { CircuitBreaker } from '../../../src/common/model/ranker/breaker.ts'
import { rankerIn } from '../../../src/common/model/ranker/ranker.ts'
import { type Candidate, summarizeViewer } from '../../../src/common/model/viewer-summary.ts'
import { DEFAULT_ACTION_WEIGHTS, weigh, X_WEIGHTS } from '../../../src/common/model/weighted-score.ts'
import { readModel } from '../../../src/node/training/model-folder.ts'
import { nodeRuntime } from '../../../src/node/training/node-runtime.ts'

const NOW = Date.UTC(2027, 0)
const HOUR = 3_600_000

const { ranker, graph } = rankerIn(await readModel('models/demo'))
const session = await nodeRuntime()(graph)

function candidate(n: number, text = `Note ${n} on ${['otters', 'tubas', 'basalt'][n % 3]}`): Candidate {
  return {
    post: { id: `p${n}`, authorId: `author${n % 7}`, text },
    time: NOW - n * HOUR,
    isReply: n % 4 === 0,
    hasVideo: false,
    followed: n % 2 === 0,
    activity: { ...withPerson(NO_ACTIVITY, 'fan', NOW - n * 1000), counts: { like: 1 } },
  }
}

const history = [3, 6, 9].map((n) => ({ post: candidate(n).post, action: 'like', at: NOW - HOUR }))

function predict(candidates: Candidate[], actions = history) {
  return ranker.predict(
    { reader: summarizeViewer('ann', NOW, actions), surface: 'for-you', candidates },
    session,
  )
}

describe('the bundled ranker', () => {
  it("has X's 19 heads", async () => {
    const [predictions] = await predict([candidate(1)])
    expect(Object.keys(predictions)).toEqual(Object.keys(X_WEIGHTS))
    expect(ranker.spec.heads).toHaveLength(19)
  })

  it('gives a post the same scores in any slot and beside any neighbours', async () => {
    const [alone] = await predict([candidate(1)])
    for (const slot of [0, 1, 37, ranker.spec.slots - 1]) {
      const neighbours = Array.from({ length: ranker.spec.slots }, (_, n) => candidate(n + slot + 2))
      const all = await predict(neighbours.with(slot, candidate(1)))
      for (const [head, value] of Object.entries(alone)) expect(all[slot][head] / value).toBeCloseTo(1, 4)
      expect(all.at(slot - 1).like).not.toBeCloseTo(alone.like, 4)
    }
  })

  it('expects a like more on the subject of the history, and less after the subject was hidden', async () => {
    const pair = [candidate(1, 'More otters'), candidate(1, 'More tubas')]
    const [on, off] = await predict(pair)
    expect(on.like).toBeGreaterThan(off.like)
    const [hidden] = await predict(
      pair,
      history.map((entry) => ({ ...entry, action: 'not_interested' })),
    )
    expect(hidden.like).toBeLessThan(on.like)
  })
})

describe('weighing', () => {
  const weighing = { ...DEFAULT_ACTION_WEIGHTS, weights: { like: 2, report: -10 }, edgePower: 0 }

  it('shows what each action added, and gives an unnamed action the weight of the others', () => {
    const [{ contributions }] = weigh([{ predictions: { like: 0.25, applaud: 0.5, hide: 0.125 } }], weighing)
    expect(contributions).toEqual({
      like: { probability: 0.25, weight: 2, product: 0.5 },
      applaud: { probability: 0.5, weight: 1, product: 0.5 },
      hide: { probability: 0.125, weight: -1, product: -0.125 },
    })
  })

  it('puts candidates without predictions behind the welcome ones and ahead of the harmful, in proportion', () => {
    const candidates = [
      { predictions: { like: 0.01 } },
      { score: 900 },
      { score: 300 },
      { predictions: { report: 0.5 } },
    ]
    const scores = weigh(candidates, weighing).map(({ score }) => score)
    expect(scores).toEqual(scores.toSorted((a, b) => b - a))
    expect(scores[1] / scores[2]).toBeCloseTo(3)
  })
})

it('keeps edge scores above zero and apart, for posts of decades ago', () => {
  const score = (years: number): number => {
    const old = { ...candidate(1), activity: NO_ACTIVITY, time: NOW - years * 365 * 24 * HOUR }
    return edgeScore(edgeTerms(summarizeViewer('', NOW, []), old), DEFAULT_EDGE_WEIGHTS)
  }
  expect(score(30)).toBeGreaterThan(score(30.001))
  expect(score(30.001)).toBeGreaterThan(0)
})

it('opens the breaker after three failures in a row, and lets one call through after each pause', () => {
  const breaker = new CircuitBreaker()
  breaker.failed(0)
  breaker.succeeded()
  breaker.failed(0)
  breaker.failed(0)
  expect(breaker.admits(0)).toBe(true)
  breaker.failed(0)
  expect([breaker.state(1000), breaker.admits(1000)]).toEqual(['open', false])
  expect([breaker.state(6000), breaker.admits(6000), breaker.admits(6001)]).toEqual([
    'half_open',
    true,
    false,
  ])
  expect(breaker.admits(12_000)).toBe(true)
  breaker.succeeded()
  expect(breaker.state(12_001)).toBe('closed')
})
