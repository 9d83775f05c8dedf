import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { defineSignalFetcher, SIGNAL_FETCHER, type Signals } from '../../core/components/signal-fetcher.ts'

export const TimestampFetcher = defineSignalFetcher({
  name: 'TimestampFetcher',
  description: 'Gives the signal `timestamp_ms` for elements that have a time.',
  config: z.object({}),
  fetch: (elements) =>
    elements.map(({ time }): Signals => (time === undefined ? {} : { timestamp_ms: time })),
})

export const CompositeSignalFetcher = defineSignalFetcher({
  name: 'CompositeSignalFetcher',
  description: 'Merges the signals of several fetchers. If two give the same name, the later one wins.',
  config: z.object({ fetchers: z.array(child(SIGNAL_FETCHER)).default([]) }),
  members: ({ fetchers }) => fetchers,
  async fetch(elements, context, { fetchers }) {
    const all = await Promise.all(fetchers.map((fetcher) => fetcher.fetch(elements, context)))
    return elements.map((_, index) => Object.assign({}, ...all.map((signals) => signals[index])))
  },
})
