import type { ComponentChildren, JSX } from 'preact'

interface Props {
  readonly label: ComponentChildren
  readonly value: string
  /** The length of the bar, from 0 to 1. */
  readonly share: number
  readonly note?: string | undefined
  /** Whether to colour the bar as something that counts against a post. */
  readonly isAgainst?: boolean
}

export function BarRow({ label, value, share, note, isAgainst }: Props): JSX.Element {
  const percent = Number.isFinite(share) ? Math.min(1, Math.abs(share)) * 100 : 0
  return (
    <span class="bar-row">
      <span class="label">
        {label} {note && <span class="hint">{note}</span>}
      </span>
      <span class="track" aria-hidden="true">
        <span class={isAgainst ? 'fill against' : 'fill'} style={{ width: `${percent}%` }} />
      </span>
      <span class="value">{value}</span>
    </span>
  )
}
