import type { Finding, Step } from '../../common/api/explanation.ts'
import { isWithin } from '../../common/api/template-paths.ts'
import { GATE, type PostTracer, type SourceTally } from './post-tracer.ts'

/** What is known of a post that is not among the items. */
export interface Evidence {
  /** The run that made the items. */
  readonly real: PostTracer
  /** The run in which the sources found nothing but the post. */
  readonly probed: PostTracer
  /** How many items were read. */
  readonly items: number
  /** True sentences about the viewer and the post, for when no component has a reason. */
  readonly facts: readonly string[]
}

export function served(rank: number, real: PostTracer): Finding {
  const sources = new Set(real.standing.map(({ component }) => component))
  const from = sources.size > 0 ? `, retrieved by ${[...sources].join(', ')}` : ''
  const removal = real.removals[0]
  const detour = removal
    ? ` Elsewhere in the template, ${removal.component} removes it: ${removal.reason}.`
    : ''
  const reason = `It is item ${rank} of the feed${from}.${detour}`
  return { outcome: 'served', reason, rank, scores: real.scorecards.at(-1)?.scores }
}

/** A filter that would remove the post wherever it came from is the answer, before any accident of this run. */
export function notServed(evidence: Evidence): Finding {
  const { real } = evidence
  const lasting = lastingRemoval(evidence)
  if (lasting) return filtered(lasting, real)
  if (real.standing.length > 0) return outranked(evidence)
  const isStillToCome = hasUnreadWayIn(evidence)
  const removal = real.removals.at(-1) ?? (isStillToCome ? evidence.probed.removals[0] : undefined)
  if (!removal) return notRetrieved(evidence)
  const later = ` A later part of the template may serve it, after the ${counted(evidence.items)} read here.`
  return filtered(removal, real, isStillToCome ? later : '')
}

function lastingRemoval({ real, probed }: Evidence): Step | undefined {
  if (probed.standing.length > 0) return undefined
  const decisive = probed.removals.filter((removal) =>
    real.standing.every((step) => probed.guards(removal, step)),
  )
  // The gate is asked last, whatever the template did. A filter of the template would have come first.
  const last = decisive.findLast(({ path }) => path !== GATE)
  return last && !probed.passedTemplate ? last : decisive.at(-1)
}

/** Whether the post would get through by way of a source that the real run did not come to. */
function hasUnreadWayIn({ real, probed }: Evidence): boolean {
  const wasRead = (step: Step): boolean => real.sources.some(({ path }) => isWithin(step.path, path))
  return probed.standing.length > 0 && !probed.standing.some(wasRead)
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
  const lead = `It passed the filters, but is not among the ${counted(items)} read here.`
  if (!card?.scores) return { outcome: 'outranked', reason: lead }
  const { rank, of } = card.place
  const reason = `${lead} By score it is number ${rank} of ${of} candidates.`
  return { outcome: 'outranked', reason, rank, scores: card.scores }
}

function notRetrieved({ real, items, facts }: Evidence): Finding {
  const refusal = real.steps.find(({ event }) => event === 'passed_over')
  const sentences = [
    `No source retrieved it for the ${counted(items)} read here.`,
    ...(refusal ? [`${refusal.component} passed it over: ${refusal.reason}.`] : []),
    ...facts,
    ...real.sources.map(tally),
  ]
  return { outcome: 'not_retrieved', reason: [...new Set(sentences)].join(' ') }
}

function tally({ type, count, exhausted }: SourceTally): string {
  return `${type} gave ${count}${exhausted ? ', all that it has' : ' and has more'}.`
}

function counted(items: number): string {
  return items === 1 ? '1 item' : `${items} items`
}
