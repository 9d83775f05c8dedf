import { z } from 'zod'
import { defineStream, END } from '../core/reading/stream.ts'

export const NullStream = defineStream({
  name: 'NullStream',
  description: 'An empty stream.',
  config: z.object({}),
  create: () => () => END,
})
