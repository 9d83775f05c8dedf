import { z } from 'zod'
import { defineScorer } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'
import { InNetworkHydrator } from '../hydrators/in-network.ts'

export const OutOfNetworkScorer = defineScorer({
  name: 'OutOfNetworkScorer',
  description: 'Discounts posts by accounts that the viewer does not follow.',
  config: z.object({
    factor: z.number().min(0).default(0.75),
    reply_factor: z.number().min(0).default(1).describe("A further factor for a stranger's replies."),
  }),
  needs: [CoreDataHydrator, InNetworkHydrator],
  score({ score, inNetwork, view }, _context, { factor, reply_factor }) {
    if (score === undefined || inNetwork !== false) return undefined
    return score * factor * (view?.content.replyTo === undefined ? 1 : reply_factor)
  },
})
