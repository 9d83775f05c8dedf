import { z } from 'zod'

export const exportParams = z.object({ cursor: z.string().optional() })
