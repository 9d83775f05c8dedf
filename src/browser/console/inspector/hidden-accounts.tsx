import type { JSX } from 'preact'
import type { Marking } from '../feed/use-marks.ts'

const MAX_SHOWN = 50

/** Buttons to unmute and unblock accounts, which no longer have a card in the feed on which to do so. */
export function HiddenAccounts({ marking: { marks, toggle } }: { marking: Marking }): JSX.Element | null {
  const hidden = (['mute', 'block'] as const).flatMap((mark) =>
    marks[mark].slice(-MAX_SHOWN).map((id) => ({ mark, id })),
  )
  if (hidden.length === 0) return null
  return (
    <section class="panel" aria-label="Muted and blocked">
      <h2>Muted and blocked</h2>
      <div class="chips">
        {hidden.map(({ mark, id }) => (
          <button key={`${mark} ${id}`} type="button" onClick={() => toggle(mark, id)}>
            Un{mark} <bdi>{id}</bdi>
          </button>
        ))}
      </div>
    </section>
  )
}
