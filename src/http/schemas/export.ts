import { z } from 'zod'
import { eventSchema } from '../../events/schema.ts'

export const exportParams = z.object({ cursor: z.string().optional() })

export const exportedPage = z.object({ events: z.array(eventSchema), cursor: z.string().nullable() })
