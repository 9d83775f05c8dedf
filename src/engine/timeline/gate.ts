import type { z } from 'zod'
import { standalone } from '../core/components/component.ts'
import type { FilteredElement } from '../core/components/filter.ts'
import type { Derivation, Element } from '../core/element.ts'
import { STAY } from '../core/reading/cursor.ts'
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
  const filter = filterChain([
    standalone(CoreDataHydrationFilter),
    standalone(VFFilter),
    standalone(AuthorSocialgraphFilter),
    standalone(IneligibleSubscriptionFilter),
    standalone(AgeGatedFilter, agePolicy),
    standalone(MutedKeywordFilter),
  ])
  return async (elements, context, request) => {
    const sourceIds = new Set(
      elements.flatMap(({ derivedFrom }) => (derivedFrom ? sourcesOf(derivedFrom) : [])),
    )
    if (sourceIds.size === 0) return filter(elements, context, request)

    // The posts that elements are derived from are checked in the same batch, which costs no further round.
    const sources = [...sourceIds].map((id): Element => ({ kind: 'post', id, cursor: STAY }))
    const filtered = await filter([...elements, ...sources], context, request)
    const visible = new Set(
      filtered.slice(elements.length).flatMap(({ element, reason }) => (reason ? [] : element.id)),
    )
    return filtered.slice(0, elements.length).map((entry) => withSourcesChecked(entry, visible))
  }
}

function withSourcesChecked(entry: FilteredElement, visible: ReadonlySet<string>): FilteredElement {
  const { derivedFrom } = entry.element
  if (entry.reason || !derivedFrom) return entry
  const [needed] = derivedFrom
  const count = sourcesOf(derivedFrom).filter((id) => visible.has(id)).length
  return count >= needed
    ? entry
    : { ...entry, reason: 'it is derived from posts that the viewer may not see' }
}

function sourcesOf([, ...postIds]: Derivation): string[] {
  return postIds
}
