import { z } from 'zod'
import { defineComponent, type Kind } from '../core/components/component.ts'
import type { Context } from '../core/context.ts'

/** Returns a time in epoch milliseconds. */
export type Clock = (context: Context) => number

export const CLOCK: Kind<Clock> = { name: 'timestamp provider' }

export const CurrentTimestampProvider = defineComponent(
  CLOCK,
  { name: 'CurrentTimestampProvider', description: 'Gives the time of the request.', config: z.object({}) },
  (): Clock => (context) => context.now,
)

export const ShiftedTimestampProvider = defineComponent(
  CLOCK,
  {
    name: 'ShiftedTimestampProvider',
    description: 'Gives the time of the request, shifted by a number of seconds.',
    config: z.object({
      offset_seconds: z.number().default(0).describe('A negative offset gives an earlier time.'),
    }),
  },
  ({ offset_seconds }): Clock =>
    (context) =>
      context.now + offset_seconds * 1000,
)
