// What a project's own components are written with. It also loads in Node, where templates are
// checked. Everything here is a promise to users, so it is exported on purpose.
import './engine/timeline/index.ts'

export { z } from 'zod'
export { duration } from './engine/core/components/duration.ts'
export { defineFilter } from './engine/core/components/filter.ts'
export { defineHydrator, defineQueryHydrator } from './engine/core/components/hydrator.ts'
export { parameter } from './engine/core/components/parameter.ts'
export { defineRanker } from './engine/core/components/ranker.ts'
export type { Context, Query } from './engine/core/context.ts'
export type { Element } from './engine/core/element.ts'
export { defineStream } from './engine/core/reading/stream.ts'
export { defineScorer } from './engine/pipeline/scorer.ts'
export { defineSelector } from './engine/pipeline/selector.ts'
export { defineSideEffect } from './engine/pipeline/side-effect.ts'
export { CoreDataHydrator } from './engine/timeline/hydrators/core-data.ts'
