import type { z } from 'zod'
import { standalone } from '../core/components/component.ts'
import { type FilterChain, filterChain } from '../core/reading/fill.ts'
import { AgeGatedFilter, type ageGateKeys } from './filters/age-gated.ts'
import { AuthorSocialgraphFilter } from './filters/author-socialgraph.ts'
import { CoreDataHydrationFilter } from './filters/core-data-hydration.ts'
import { IneligibleSubscriptionFilter } from './filters/ineligible-subscription.ts'
import { MutedKeywordFilter } from './filters/muted-keyword.ts'
import { VFFilter } from './filters/vf.ts'

/**
 * The check that every element passes on its way out, whatever produced it and whatever its
 * template leaves out. These are all safety filters, so what cannot be checked is not served.
 */
export function lastGate(agePolicy: z.input<typeof ageGateKeys>): FilterChain {
  return filterChain([
    standalone(CoreDataHydrationFilter),
    standalone(VFFilter),
    standalone(AuthorSocialgraphFilter),
    standalone(IneligibleSubscriptionFilter),
    standalone(AgeGatedFilter, agePolicy),
    standalone(MutedKeywordFilter),
  ])
}
