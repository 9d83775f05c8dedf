import { z } from 'zod'
import { defineSignalFetcher } from '../../core/components/signal-fetcher.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const ActionCountFetcher = defineSignalFetcher({
  name: 'ActionCountFetcher',
  description: "Gives a post's count of each action, under the action's name.",
  config: z.object({}),
  needs: [CoreDataHydrator],
  fetch: (elements) => elements.map(({ view }) => view?.content.counts ?? {}),
})
