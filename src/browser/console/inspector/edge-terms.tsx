import type { JSX } from 'preact'
import type { EdgeTermRow } from '../../../common/api/explanation.ts'
import { counted, short } from '../format.ts'
import { BarRow } from './bar-row.tsx'

/** A term that changes the score by less than about 5% is folded away. */
const MIN_ADVANTAGE = 0.05

/** Shows by what factor each term of the edge score lifts or lowers a post. */
export function EdgeTerms({ terms }: { terms: readonly EdgeTermRow[] }): JSX.Element {
  const largest = Math.max(...terms.map(({ advantage }) => Math.abs(advantage)))
  const slight = terms.filter(({ advantage }) => Math.abs(advantage) < MIN_ADVANTAGE)
  const bar = ({ term, description, weight, advantage }: EdgeTermRow): JSX.Element => (
    <BarRow
      key={term}
      label={description}
      note={`${term}, weight ${short(weight)}`}
      value={`× ${short(Math.exp(advantage))}`}
      share={advantage / largest}
      isAgainst={advantage < 0}
    />
  )
  return (
    <div class="edge-terms">
      <h3>Edge score, against a typical candidate</h3>
      {terms.filter((term) => !slight.includes(term)).map(bar)}
      {slight.length > 0 && (
        <details>
          <summary class="hint">{counted(slight.length, 'term')} making next to no difference</summary>
          {slight.map(bar)}
        </details>
      )}
    </div>
  )
}
