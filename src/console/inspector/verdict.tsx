import type { JSX } from 'preact'
import type { ActionTerm, Explanation, ScorerStep } from '../../explain/explanation.ts'
import { short, words } from '../format.ts'
import { BarRow } from './bar-row.tsx'

export function Verdict({ explanation }: { explanation: Explanation }): JSX.Element {
  const { outcome, component, rank, reason, scores, steps, degraded } = explanation
  return (
    <>
      <p class="outcome">
        <span class={`tag ${outcome}`}>{words(outcome)}</span>
        <b>{component ?? (rank && `Rank ${rank}`)}</b>
      </p>
      <p>{reason}</p>
      {degraded.length > 0 && <p class="failure">Made without {degraded.join(', ')}, which failed.</p>}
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

function Actions({ terms }: { terms: readonly ActionTerm[] }): JSX.Element {
  const sum = terms.reduce((total, { contribution }) => total + contribution, 0)
  const most = Math.max(...terms.map(({ contribution }) => Math.abs(contribution)))
  return (
    <div>
      <h3>Probability × weight, adding up to {short(sum)}</h3>
      {terms.map(({ action, probability, weight, contribution }) => (
        <BarRow
          key={action}
          label={words(action)}
          note={`${action.endsWith('_time') ? `${short(probability)} s` : `${short(probability * 100)}%`} × ${short(weight)}`}
          value={short(contribution)}
          share={contribution / most}
          isAgainst={contribution < 0}
        />
      ))}
    </div>
  )
}

function Scorers({ steps, best }: { steps: readonly ScorerStep[]; best: number }): JSX.Element {
  // A score that a later scorer replaced is on another scale, and had no part in the rank.
  const start = steps.findLastIndex(({ multiplier }) => multiplier === undefined)
  const counting = steps.slice(Math.max(0, start))
  const most = Math.max(best, ...counting.map(({ score }) => Math.abs(score)))
  return (
    <div>
      <h3>Score after each scorer, where the best candidate has {short(best)}</h3>
      {counting.map(({ component, multiplier, score }, index) => (
        <BarRow
          key={index}
          label={component}
          note={multiplier === undefined ? undefined : `× ${short(multiplier)}`}
          value={short(score)}
          share={score / most}
        />
      ))}
    </div>
  )
}
