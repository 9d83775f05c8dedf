import type { Finding, Step } from '../../common/api/explanation.ts'
import { isWithin } from '../../common/api/template-paths.ts'
import { GATE, type PostTracer, type SourceTally } from './post-tracer.ts'

/** What is known of a post that is not among the items. */
export interface Evidence {
  /** The trace of the real run of the feed. */
  readonly real: PostTracer
  /** The trace of the probe, which is a second run in which the sources return only this post. */
  readonly probed: PostTracer
  /** How many items were read. */
  readonly items: number
  /** Sentences about the viewer and the post, to show when no component gives a reason. */
  readonly facts: readonly string[]
}

export function served(rank: number, real: PostTracer): Finding {
  const sources = new Set(real.survivingRetrievals.map(({ component }) => component))
  const from = sources.size > 0 ? `, retrieved by ${[...sources].join(', ')}` : ''
  const removal = real.removals[0]
  const elsewhere = removal
    ? ` Elsewhere in the template, ${removal.component} removes it: ${removal.reason}.`
    : ''
  const reason = `It is item ${rank} of the feed${from}.${elsewhere}`
  return { outcome: 'served', reason, rank, scores: real.scorecards.at(-1)?.scores }
}

/**
 * Picks the best reason why the post is missing. A filter that would remove it whatever its source comes
 * first, because that holds on every request. What merely happened in this run comes after.
 */
export function notServed(evidence: Evidence): Finding {
  const { real } = evidence
  const unavoidable = unavoidableRemoval(evidence)
  if (unavoidable) return filtered(unavoidable, real)
  if (real.survivingRetrievals.length > 0) return outranked(evidence)
  const mayComeLater = passesViaUnreadSource(evidence)
  const removal = real.removals.at(-1) ?? (mayComeLater ? evidence.probed.removals[0] : undefined)
  if (!removal) return notRetrieved(evidence)
  const later = ` A later part of the template may serve it, after the ${countOfItems(evidence.items)} read here.`
  return filtered(removal, real, mayComeLater ? later : '')
}

/** The removal that keeps the post out by every route through the template, if there is one. */
function unavoidableRemoval({ real, probed }: Evidence): Step | undefined {
  if (probed.survivingRetrievals.length > 0) return undefined
  const decisive = probed.removals.filter((removal) =>
    real.survivingRetrievals.every((step) => probed.appliesTo(removal, step)),
  )
  // The probe always asks the gate too. Prefer a filter of the template if the post never got past those.
  const last = decisive.findLast(({ path }) => path !== GATE)
  return last && !probed.passedTemplate ? last : decisive.at(-1)
}

/** Whether the post would get through by way of a source that the real run did not read. */
function passesViaUnreadSource({ real, probed }: Evidence): boolean {
  const wasRead = (step: Step): boolean => real.sources.some(({ path }) => isWithin(step.path, path))
  return probed.survivingRetrievals.length > 0 && !probed.survivingRetrievals.some(wasRead)
}

function filtered({ component, reason = '' }: Step, real: PostTracer, note = ''): Finding {
  return {
    outcome: 'filtered',
    component,
    reason: `Removed: ${reason}.${note}`,
    scores: real.scorecards.at(-1)?.scores,
  }
}

function outranked({ real, items }: Evidence): Finding {
  const [card] = real.scorecards
  const lead = `It passed the filters, but is not among the ${countOfItems(items)} read here.`
  if (!card?.scores) return { outcome: 'outranked', reason: lead }
  const { rank, of } = card.place
  const reason = `${lead} By score it is number ${rank} of ${of} candidates.`
  return { outcome: 'outranked', reason, rank, scores: card.scores }
}

function notRetrieved({ real, items, facts }: Evidence): Finding {
  const skip = real.steps.find(({ event }) => event === 'passed_over')
  const sentences = [
    `No source retrieved it for the ${countOfItems(items)} read here.`,
    ...(skip ? [`${skip.component} passed it over: ${skip.reason}.`] : []),
    ...facts,
    ...real.sources.map(describeSource),
  ]
  return { outcome: 'not_retrieved', reason: [...new Set(sentences)].join(' ') }
}

function describeSource({ type, count, exhausted }: SourceTally): string {
  return `${type} gave ${count}${exhausted ? ', all that it has' : ' and has more'}.`
}

function countOfItems(items: number): string {
  return items === 1 ? '1 item' : `${items} items`
}
