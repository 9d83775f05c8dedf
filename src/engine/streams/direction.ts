import { z } from 'zod'

/**
 * The schema of a sort order, in upper or lower case. It parses `asc` to 1 and `desc` to -1, to multiply a
 * sort key by.
 */
export const direction = z
  .string()
  .regex(/^([aA]|[dD][eE])[sS][cC]$/, 'must be asc or desc')
  .transform((order) => (order.toLowerCase() === 'asc' ? 1 : -1))
  .describe('The sort order: `asc` or `desc`.')
