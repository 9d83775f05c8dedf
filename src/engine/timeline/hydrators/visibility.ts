import { z } from 'zod'
import { defineHydrator } from '../../core/components/hydrator.ts'
import { type PostView, roleIn, shownPosts, type VisibilityResult } from '../../core/post.ts'
import { isInNetwork, UserFeaturesHydrator } from '../query-hydrators/user-features.ts'
import { fromView } from '../views.ts'

export const VisibilityHydrator = defineHydrator({
  name: 'VisibilityHydrator',
  description:
    'Turns the labels of a post, and of what it reposts or quotes, into a verdict for this viewer.',
  config: z.object({}),
  needs: [UserFeaturesHydrator],
  safety: true,
  hydrate: fromView((view, context) => ({
    visibility: verdictOn(view, isInNetwork(view.post.authorId, context)),
  })),
})

/** The policy is stricter for recommendations than for accounts that the viewer chose to follow. */
function verdictOn(view: PostView, inNetwork: boolean): VisibilityResult {
  const shown = shownPosts(view)
  const barred = shown.find(
    ({ visibility }) => visibility === 'drop' || (visibility === 'no_recommend' && !inNetwork),
  )
  if (barred) return { action: 'drop', reason: `${roleIn(view, barred)} is labelled ${barred.visibility}` }
  return { action: shown.some(({ visibility }) => visibility === 'interstitial') ? 'interstitial' : 'allow' }
}
