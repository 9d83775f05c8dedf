import { z } from 'zod'
import { defineSignalFetcher } from '../../core/components/signal-fetcher.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const ActionCountFetcher = defineSignalFetcher({
  name: 'ActionCountFetcher',
  description:
    "Supplies each post's action counts as signals to rank by. A signal is named after its action, such as `like`.",
  config: z.object({}),
  needs: [CoreDataHydrator],
  fetch: (elements) => elements.map(({ view }) => view?.content.counts ?? {}),
})
