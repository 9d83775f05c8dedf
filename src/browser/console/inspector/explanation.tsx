import type { JSX } from 'preact'
import type { ActionTerm, Explanation, ScorerStep } from '../../../common/api/explanation.ts'
import { counted, short, words } from '../format.ts'
import { BarRow } from './bar-row.tsx'
import { EdgeTerms } from './edge-terms.tsx'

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

/** An action that adds less than this share of the largest has no bar to see. */
const VISIBLE_SHARE = 0.005

function Actions({ terms }: { terms: readonly ActionTerm[] }): JSX.Element {
  const sum = terms.reduce((total, { contribution }) => total + contribution, 0)
  const most = Math.max(...terms.map(({ contribution }) => Math.abs(contribution)))
  const slight = terms.filter(({ contribution }) => Math.abs(contribution) < most * VISIBLE_SHARE)
  const bar = (term: ActionTerm): JSX.Element => <Action key={term.action} term={term} most={most} />
  return (
    <div>
      <h3>Probability × weight, adding up to {short(sum)}</h3>
      {terms.filter((term) => !slight.includes(term)).map(bar)}
      {slight.length > 0 && (
        <details>
          <summary class="hint">{counted(slight.length, 'action')} adding next to nothing</summary>
          {slight.map(bar)}
        </details>
      )}
    </div>
  )
}

function Action({ term, most }: { term: ActionTerm; most: number }): JSX.Element {
  const { action, probability, weight, contribution } = term
  const predicted = action.endsWith('_time') ? `${short(probability)} s` : `${short(probability * 100)}%`
  return (
    <BarRow
      label={words(action)}
      note={`${predicted} × ${short(weight)}`}
      value={short(contribution)}
      share={contribution / most}
      isAgainst={contribution < 0}
    />
  )
}

function Scorers({ steps, best }: { steps: readonly ScorerStep[]; best: number }): JSX.Element {
  // Scores from before the last one that was set afresh are on another scale, so they get no bars.
  const start = Math.max(
    0,
    steps.findLastIndex(({ multiplier }) => multiplier === undefined),
  )
  const earlier = steps.slice(0, start).map(({ component, score }) => `${component} gave ${short(score)}`)
  const chain = steps.slice(start)
  const most = Math.max(best, ...chain.map(({ score }) => Math.abs(score)))
  return (
    <div>
      <h3>Score after each scorer, where the best candidate has {short(best)}</h3>
      {earlier.length > 0 && <p class="hint">First, on another scale, {earlier.join(', ')}.</p>}
      {chain.map(({ component, multiplier, score }, index) => (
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
