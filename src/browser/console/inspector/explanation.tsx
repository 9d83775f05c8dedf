import type { JSX } from 'preact'
import type { ActionTerm, Explanation, ScorerStep } from '../../../common/api/explanation.ts'
import { counted, short, words } from '../format.ts'
import { BarRow } from './bar-row.tsx'
import { EdgeTerms } from './edge-terms.tsx'

export function ExplanationView({ explanation }: { explanation: Explanation }): JSX.Element {
  const { outcome, component, rank, reason, scores, steps, degraded } = explanation
  return (
    <>
      <p class="outcome">
        <span class={`tag ${outcome}`}>{words(outcome)}</span>
        <b>{component ?? (rank && `Rank ${rank}`)}</b>
      </p>
      <p>{reason}</p>
      {degraded.length > 0 && <p class="failure">Made without {degraded.join(', ')}, which failed.</p>}
      {scores?.terms && <EdgeTerms terms={scores.terms} />}
      {scores && scores.actions.length > 0 && <Actions terms={scores.actions} />}
      {scores && scores.scorers.length > 0 && <Scorers steps={scores.scorers} best={scores.best} />}
      {steps.length > 0 && (
        <details>
          <summary class="hint">Its way through the template</summary>
          <ol class="reasons">
            {steps.map((step, index) => (
              <li key={index}>
                <b>{step.component}</b> {words(step.event)}
                {step.reason && `: ${step.reason}`}
              </li>
            ))}
          </ol>
        </details>
      )}
    </>
  )
}

/**
 * An action that contributes less than this fraction of the largest is folded away, since its bar would be
 * invisible.
 */
const VISIBLE_SHARE = 0.005

function Actions({ terms }: { terms: readonly ActionTerm[] }): JSX.Element {
  const sum = terms.reduce((total, { contribution }) => total + contribution, 0)
  const largest = Math.max(...terms.map(({ contribution }) => Math.abs(contribution)))
  const negligible = terms.filter(({ contribution }) => Math.abs(contribution) < largest * VISIBLE_SHARE)
  const bar = (term: ActionTerm): JSX.Element => <Action key={term.action} term={term} largest={largest} />
  return (
    <div>
      <h3>Probability × weight, adding up to {short(sum)}</h3>
      {terms.filter((term) => !negligible.includes(term)).map(bar)}
      {negligible.length > 0 && (
        <details>
          <summary class="hint">{counted(negligible.length, 'action')} adding next to nothing</summary>
          {negligible.map(bar)}
        </details>
      )}
    </div>
  )
}

function Action({ term, largest }: { term: ActionTerm; largest: number }): JSX.Element {
  const { action, probability, weight, contribution } = term
  const predicted = action.endsWith('_time') ? `${short(probability)} s` : `${short(probability * 100)}%`
  return (
    <BarRow
      label={words(action)}
      note={`${predicted} × ${short(weight)}`}
      value={short(contribution)}
      share={contribution / largest}
      isAgainst={contribution < 0}
    />
  )
}

function Scorers({ steps, best }: { steps: readonly ScorerStep[]; best: number }): JSX.Element {
  // Draw bars only from the last scorer that set a new score. Earlier scores are on another scale.
  const lastReplacement = steps.findLastIndex(({ multiplier }) => multiplier === undefined)
  const start = Math.max(0, lastReplacement)
  const earlier = steps.slice(0, start).map(({ component, score }) => `${component} gave ${short(score)}`)
  const comparable = steps.slice(start)
  const largest = Math.max(best, ...comparable.map(({ score }) => Math.abs(score)))
  return (
    <div>
      <h3>Score after each scorer, where the best candidate has {short(best)}</h3>
      {earlier.length > 0 && <p class="hint">First, on another scale, {earlier.join(', ')}.</p>}
      {comparable.map(({ component, multiplier, score }, index) => (
        <BarRow
          key={index}
          label={component}
          note={multiplier === undefined ? undefined : `× ${short(multiplier)}`}
          value={short(score)}
          share={score / largest}
        />
      ))}
    </div>
  )
}
