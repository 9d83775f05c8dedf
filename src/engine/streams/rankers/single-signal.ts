import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { defineRanker, sortedBy } from '../../core/components/ranker.ts'
import { SIGNAL_FETCHER } from '../../core/components/signal-fetcher.ts'
import { direction } from '../direction.ts'

export const SingleSignalStreamRanker = defineRanker({
  name: 'SingleSignalStreamRanker',
  description: 'Sorts by one signal. A missing signal counts as the lowest, and ties keep their order.',
  config: z.object({
    signal_fetcher: child(SIGNAL_FETCHER),
    signal_key: z.string().describe('The name of the signal, such as `timestamp_ms`.'),
    ordering_mode: direction,
  }),
  members: ({ signal_fetcher }) => [signal_fetcher],
  async rank(elements, context, { signal_fetcher, signal_key, ordering_mode }) {
    const signals = await signal_fetcher.fetch(elements, context)
    return sortedBy(
      elements,
      (_, index) => ordering_mode * (signals[index]?.[signal_key] ?? Number.NEGATIVE_INFINITY),
    )
  },
})
