import { z } from 'zod'

/** `asc` or `desc`, in any case. Parses to the sign that makes an ascending sort go that way. */
export const direction = z
  .string()
  .regex(/^([aA]|[dD][eE])[sS][cC]$/, 'must be asc or desc')
  .transform((order) => (order.toLowerCase() === 'asc' ? 1 : -1))
  .describe('`asc` or `desc`.')
