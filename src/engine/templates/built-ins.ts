import type { Definition } from '../core/components/component.ts'
import { CandidatePipeline } from '../pipeline/candidate-pipeline.ts'
import { ScoreRanker } from '../pipeline/score-ranker.ts'
import * as generic from '../streams/index.ts'
import * as social from '../timeline/index.ts'

export const BUILT_INS: readonly Definition[] = [
  ...Object.values(generic),
  CandidatePipeline,
  ScoreRanker,
  ...Object.values(social),
].sort((a, b) => a.name.localeCompare(b.name, 'en'))
