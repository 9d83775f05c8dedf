import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { InNetworkHydrator } from '../hydrators/in-network.ts'

export const InNetworkFilter = defineFilter({
  name: 'InNetworkFilter',
  description:
    'Removes posts by accounts that the viewer does not follow now. Stored orders outlast an unfollow.',
  config: z.object({}),
  needs: [InNetworkHydrator],
  reject: ({ inNetwork }) => inNetwork === false && 'the viewer does not follow its author',
})
