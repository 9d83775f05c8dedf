import { z } from 'zod'
import { defineComponent, type Kind } from '../core/components/component.ts'
import type { Context } from '../core/context.ts'

/** Gives epoch milliseconds. */
export type Clock = (context: Context) => number

export const CLOCK: Kind<Clock> = { name: 'timestamp provider' }

export const CurrentTimestampProvider = defineComponent(
  CLOCK,
  { name: 'CurrentTimestampProvider', description: 'The time of the request.', config: z.object({}) },
  (): Clock => (context) => context.now,
)

export const ShiftedTimestampProvider = defineComponent(
  CLOCK,
  {
    name: 'ShiftedTimestampProvider',
    description: 'The time of the request, moved by a number of seconds.',
    config: z.object({ offset_seconds: z.number().default(0) }),
  },
  ({ offset_seconds }): Clock =>
    (context) =>
      context.now + offset_seconds * 1000,
)
