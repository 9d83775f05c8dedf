import type { z } from 'zod'
import { standalone } from '../core/components/component.ts'
import type { FilteredElement } from '../core/components/filter.ts'
import { buildNeeds, hydrateQuery } from '../core/components/hydrator.ts'
import type { Context } from '../core/context.ts'
import type { Derivation, Element } from '../core/element.ts'
import type { Post } from '../core/post.ts'
import { STAY } from '../core/reading/cursor.ts'
import { type FilterChain, filterChain } from '../core/reading/fill.ts'
import { isOutsideAudience } from './audience.ts'
import { AgeGatedFilter, type AgePolicy, ageGateKeys, ageGateReason } from './filters/age-gated.ts'
import { AuthorSocialgraphFilter } from './filters/author-socialgraph.ts'
import { CoreDataHydrationFilter } from './filters/core-data-hydration.ts'
import { IneligibleSubscriptionFilter } from './filters/ineligible-subscription.ts'
import { MutedKeywordFilter } from './filters/muted-keyword.ts'
import { PrivateAccountFilter } from './filters/private-account.ts'
import { VFFilter } from './filters/vf.ts'
import { isInNetwork, UserFeaturesHydrator } from './query-hydrators/user-features.ts'

/**
 * The check that every element passes on its way out, whatever produced it and whatever its
 * template leaves out. These are all safety filters, so what cannot be checked is not served.
 */
export function lastGate(ageKeys: z.input<typeof ageGateKeys>): FilterChain {
  const agePolicy = ageGateKeys.parse(ageKeys)
  const needs = buildNeeds([UserFeaturesHydrator])
  const filter = withDerivationsChecked(
    filterChain([
      standalone(CoreDataHydrationFilter),
      standalone(PrivateAccountFilter),
      standalone(VFFilter),
      standalone(AuthorSocialgraphFilter),
      standalone(IneligibleSubscriptionFilter),
      standalone(AgeGatedFilter, agePolicy),
      standalone(MutedKeywordFilter),
    ]),
  )
  return async (elements, outerContext, request) => {
    if (elements.length === 0) return []
    const context = await hydrateQuery(needs, outerContext)
    const filtered = await filter(elements, context, request)
    return filtered.map((entry) => withoutHiddenLinks(entry, context, agePolicy))
  }
}

/** Takes out a quoted or answered post that the viewer may not read. The post that links to it stays. */
function withoutHiddenLinks(entry: FilteredElement, context: Context, agePolicy: AgePolicy): FilteredElement {
  const { view } = entry.element
  if (entry.reason || !view || !(view.quoted || view.parent)) return entry
  const ifReadable = (post: Post | undefined): Post | undefined =>
    post && isReadable(post, context, agePolicy) ? post : undefined
  const shown = { ...view, quoted: ifReadable(view.quoted), parent: ifReadable(view.parent) }
  return { ...entry, element: { ...entry.element, view: shown } }
}

/** Quoting or answering a post labelled `no_recommend` does not spread it beyond its author's followers. */
function isReadable(post: Post, context: Context, agePolicy: AgePolicy): boolean {
  if (post.visibility === 'drop' || isOutsideAudience(post, context)) return false
  if (post.visibility === 'no_recommend' && !isInNetwork(post.authorId, context)) return false
  return !(post.sensitive && ageGateReason(context, agePolicy))
}

/** Also filters the posts that elements are derived from. They go in the same batch, which costs no round. */
function withDerivationsChecked(filter: FilterChain): FilterChain {
  return async (elements, context, request) => {
    const sourceIds = new Set(
      elements.flatMap(({ derivedFrom }) => (derivedFrom ? sourcesOf(derivedFrom) : [])),
    )
    if (sourceIds.size === 0) return filter(elements, context, request)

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
