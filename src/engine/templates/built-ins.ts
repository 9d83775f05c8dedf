import type { Definition } from '../core/components/component.ts'
import { CandidatePipeline } from '../pipeline/candidate-pipeline.ts'
import { ScoreRanker } from '../pipeline/score-ranker.ts'
import * as streams from '../streams/index.ts'
import * as timeline from '../timeline/index.ts'

/** Every component that comes with Freshet, sorted by name. */
export const BUILT_INS: readonly Definition[] = [
  ...Object.values(streams),
  CandidatePipeline,
  ScoreRanker,
  ...Object.values(timeline),
].sort((a, b) => a.name.localeCompare(b.name, 'en'))
