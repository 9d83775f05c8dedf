// What a project's own components are written with. It also loads in Node, where templates are
// checked. Everything here is a promise to users, so it is exported on purpose.
import './timeline/index.ts'

export { z } from 'zod'
export type { Context, Query } from './core/context.ts'
export { duration } from './core/duration.ts'
export type { Element } from './core/element.ts'
export { defineFilter } from './core/filter.ts'
export { defineHydrator, defineQueryHydrator } from './core/hydrator.ts'
export { parameter } from './core/parameter.ts'
export { defineRanker } from './core/ranker.ts'
export { defineStream } from './core/stream.ts'
export { defineScorer } from './pipeline/scorer.ts'
export { defineSelector } from './pipeline/selector.ts'
export { defineSideEffect } from './pipeline/side-effect.ts'
export { CoreDataHydrator } from './timeline/hydrators/core-data.ts'
