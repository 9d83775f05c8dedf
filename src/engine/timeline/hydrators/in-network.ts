import { z } from 'zod'
import { defineHydrator } from '../../core/components/hydrator.ts'
import { isInNetwork, UserFeaturesHydrator } from '../query-hydrators/user-features.ts'
import { fromView } from '../views.ts'

export const InNetworkHydrator = defineHydrator({
  name: 'InNetworkHydrator',
  description: 'Marks posts by the viewer or by an account that they follow, whichever source found them.',
  config: z.object({}),
  needs: [UserFeaturesHydrator],
  hydrate: fromView(({ post }, context) => ({ inNetwork: isInNetwork(post.authorId, context) })),
})
