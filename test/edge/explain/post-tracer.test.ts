import { expect, it, vi } from 'vitest'
import { z } from 'zod'
import { PostTracer } from '../../../src/edge/explain/post-tracer.ts'
import { defineStream } from '../../../src/engine/core/reading/stream.ts'
import { defineScorer } from '../../../src/engine/pipeline/scorer.ts'
import { defineSideEffect } from '../../../src/engine/pipeline/side-effect.ts'
import { compile, list, readPage } from '../../engine/harness.ts'

const spec = (name, more) => ({ name, description: name, config: z.object({}), ...more })

const elements = ['p', 'q'].map((id) => ({ kind: 'post', id, cursor: [] }))
const TwoPosts = defineStream(spec('TwoPosts', { create: () => () => ({ elements, exhausted: true }) }))
const source = { _type: 'TwoPosts' }

async function follow(template, components = []) {
  const tracer = new PostTracer('p')
  const posts = { get: async () => new Map() }
  await readPage(compile(template, [TwoPosts, ...components]), 10, undefined, { tracer: tracer, posts })
  return tracer
}

it("gives each action's probability times its weight, largest first, then each multiplier", async () => {
  const predictions = { like: 0.4, reply: 0.1, report: 0.03 }
  const score = (all) => all.map(({ id }) => ({ id, predictions }))
  const Predictor = defineScorer(spec('Predictor', { create: () => ({ score }) }))
  const Halver = defineScorer(spec('Halver', { score: ({ score }) => score / 2 }))
  const weighted = { _type: 'WeightedScorer', weights: { like: 0.5, reply: 5, report: -10 } }
  const scorers = [{ _type: 'Predictor' }, weighted, { _type: 'Halver' }]
  const tracer = await follow({ _type: 'CandidatePipeline', sources: [source], scorers }, [Predictor, Halver])

  const { actions, scorers: steps } = tracer.scorecards[0].scores
  expect(actions).toEqual([
    { action: 'reply', probability: 0.1, weight: 5, contribution: expect.closeTo(0.5) },
    { action: 'report', probability: 0.03, weight: -10, contribution: expect.closeTo(-0.3) },
    { action: 'like', probability: 0.4, weight: 0.5, contribution: expect.closeTo(0.2) },
  ])
  expect(steps).toEqual([
    { component: 'WeightedScorer', score: expect.closeTo(0.4) },
    { component: 'Halver', score: expect.closeTo(0.2), multiplier: 0.5 },
  ])
})

const dropping = (stream_filter) => ({ _type: 'FilteredStream', stream: source, stream_filter })
const dropP = { _type: 'DropIdsFilter', ids: ['p'] }

it('names the member of a composite filter that removed the post', async () => {
  const tracer = await follow(dropping({ _type: 'CompositeStreamFilter', stream_filter_array: [dropP] }))
  expect(tracer.removals.map(({ component }) => component)).toEqual(['DropIdsFilter'])
  expect(tracer.survivingRetrievals).toEqual([])
})

it('keeps a post survivingRetrievals that only another branch removes', async () => {
  const tracer = await follow({ _type: 'ConcatenatedStream', streams: [source, dropping(dropP)] })
  expect(tracer.survivingRetrievals.map(({ path }) => path)).toEqual(['test/streams/0'])
})

it('runs no side effect in a dry run', async () => {
  const run = vi.fn()
  const pipeline = { _type: 'CandidatePipeline', sources: [list('ab')], side_effects: [{ _type: 'Report' }] }
  const template = compile(pipeline, [defineSideEffect(spec('Report', { run }))])
  await readPage(template, 10, undefined, { isDryRun: true })
  expect(run).not.toHaveBeenCalled()
  await readPage(template, 10)
  expect(run).toHaveBeenCalledOnce()
})
