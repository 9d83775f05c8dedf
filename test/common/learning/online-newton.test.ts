import { describe, expect, it } from 'vitest'
import { FEATURES } from '../../../src/common/learning/example.ts'
import { spendOnExample, UNUSED_BUDGET } from '../../../src/common/learning/example-budget.ts'
import { dotProduct, invert } from '../../../src/common/learning/matrix.ts'
import { initialState, learn, learnedWeights } from '../../../src/common/learning/online-newton.ts'
import { restoreState, saveState } from '../../../src/common/learning/saved-state.ts'
import {
  DEFAULT_EDGE_WEIGHTS,
  resolveWeights,
  startingWeights,
} from '../../../src/common/model/edge-terms.ts'
import { gaussian, seededRandom } from '../../../src/common/random.ts'

const START = initialState(DEFAULT_EDGE_WEIGHTS)
const HOUR = 3_600_000
const rowOf = (values) => FEATURES.map((feature) => values[feature] ?? 0)
const weightOf = ({ weights }, feature) => weights[FEATURES.indexOf(feature)]

/** Simulated readers choose by `truth` from pages of 12 posts that stand in the learner's own order. */
function train(state, truth, count, seed = 1) {
  const random = seededRandom(seed)
  for (let step = 0; step < count; step++) {
    const draw = () => ({
      freshness: -2 * random(),
      popularity: 2 * random(),
      similarity: gaussian(random) / 5,
    })
    const page = Array.from({ length: 12 }, draw)
      .sort((a, b) => dotProduct(rowOf(b), state.weights) - dotProduct(rowOf(a), state.weights))
      .map((post, place) => rowOf({ ...post, position: -Math.log1p(place) }))
    const chosen = page
      .map((row) => ({ row, utility: dotProduct(row, rowOf(truth)) - Math.log(-Math.log(random())) }))
      .sort((a, b) => b.utility - a.utility)
    state = learn(
      state,
      chosen.map(({ row }) => row),
    )
  }
  return state
}

describe('online learning', () => {
  it("finds readers' weights, and does not credit the pull of the top of a page to them", () => {
    const state = train(START, { freshness: 0.5, popularity: 1, similarity: 2, position: 1 }, 2500)
    expect(weightOf(state, 'freshness')).toBeCloseTo(0.5, 0)
    expect(weightOf(state, 'popularity')).toBeCloseTo(1, 0)
    expect(weightOf(state, 'position')).toBeCloseTo(1, 0)
    expect(Math.abs(weightOf(state, 'similarity') - 2)).toBeLessThan(1)
  })

  it('follows a change of habits', () => {
    const before = train(START, { freshness: 2 }, 1500)
    const after = train(before, { similarity: 5 }, 3000, 2)
    expect(weightOf(before, 'freshness')).toBeGreaterThan(1.5)
    expect(weightOf(after, 'freshness')).toBeLessThan(0.4)
    expect(weightOf(after, 'similarity')).toBeGreaterThan(3.5)
  })

  it('never lets a post gain by growing older', () => {
    expect(weightOf(train(START, { freshness: -3 }, 300), 'freshness')).toBeGreaterThanOrEqual(0.05)
  })

  it('steps by at most half a standard deviation for the oddest choice, and none for one that is not a number', () => {
    const state = train(START, { freshness: 1, popularity: 1 }, 500)
    const odd = learn(state, [rowOf({ freshness: -1000 }), rowOf({}), rowOf({ popularity: 1 })])
    const step = odd.weights.map((weight, index) => weight - state.weights[index])
    const weighted = odd.precision.map((row) => dotProduct(row, step))
    expect(Math.sqrt(dotProduct(step, weighted))).toBeCloseTo(0.5, 1)
    expect(weightOf(odd, 'freshness')).toBeGreaterThan(0.8 * weightOf(state, 'freshness'))
    expect(learn(state, [rowOf({ freshness: Number.NaN }), rowOf({})])).toBe(state)
  })

  it('serves nothing learned from the first few examples', () => {
    expect(learnedWeights(train(START, {}, 39))).toBeUndefined()
    expect(Object.keys(learnedWeights(train(START, {}, 40)))).toEqual(Object.keys(DEFAULT_EDGE_WEIGHTS))
  })

  it('opens a state with other features, and starts the missing ones afresh', () => {
    const state = train(START, { popularity: 1 }, 50)
    expect(restoreState(saveState('m', state), START)).toEqual(state)
    const saved = {
      examples: 9,
      features: ['gone', 'popularity'],
      weights: [7, 3],
      precision: [
        [5, 1],
        [1, 6],
      ],
    }
    const restored = restoreState(saved, START)
    expect([weightOf(restored, 'popularity'), weightOf(restored, 'similarity')]).toEqual([3, 6])
  })

  it('inverts a matrix', () => {
    expect(
      invert([
        [4, 2],
        [2, 2],
      ]),
    ).toEqual([
      [0.5, -0.5],
      [-0.5, 1],
    ])
  })
})

it('reads the released names of two terms, in a template and in a model folder', () => {
  expect(resolveWeights({ hurry: 1, pioneer: 2, early_reader_unpopularity: 3 })).toEqual({
    early_reader_freshness: 1,
    early_reader_unpopularity: 3,
  })
  expect(startingWeights({ edge: { hurry: 0.5, freshness: 0.2 } })).toMatchObject({
    early_reader_freshness: 0.5,
    freshness: 0.2,
    interests: 6,
  })
})

describe('the budget', () => {
  /** The users whose actions become examples, of one action a second for some hours. */
  function accepted(hours, userAt) {
    let budget = UNUSED_BUDGET
    const users = []
    for (let second = 0; second < hours * 3600; second++) {
      const spent = spendOnExample(budget, userAt(second), 100 * HOUR + second * 1000, 1)
      if (spent) users.push(userAt(second))
      budget = spent ?? budget
    }
    return users
  }

  it('allows a burst, and then four examples a minute', () => {
    expect(accepted(2, (second) => `user${second}`).length).toBeCloseTo(500 + 2 * 240, -1)
  })

  it('gives an account that sends nine actions in ten about 1% of the examples', () => {
    const users = accepted(12, (second) => (second % 10 === 0 ? `user${second}` : 'hostile'))
    expect(users.length).toBeGreaterThan(3000)
    expect(users.filter((user) => user === 'hostile').length / users.length).toBeLessThan(0.012)
  })

  it('gives an account that acts alone four examples a day', () => {
    expect(accepted(23, () => 'hostile')).toHaveLength(4)
  })
})
