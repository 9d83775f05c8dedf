import type { Definition } from '../core/component.ts'
import { CandidatePipeline } from '../pipeline/candidate-pipeline.ts'
import * as generic from '../streams/index.ts'
import * as social from '../timeline/index.ts'

export const BUILT_INS: readonly Definition[] = [
  ...Object.values(generic),
  CandidatePipeline,
  ...Object.values(social),
]
