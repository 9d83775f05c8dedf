import type { JSX } from 'preact'
import { Icon } from './icon.tsx'

export function TopBar({ title }: { title: string }): JSX.Element {
  return (
    <header class="top-bar">
      <button type="button" onClick={() => history.back()}>
        <Icon name="back" label="Back" />
      </button>
      <h1>{title}</h1>
    </header>
  )
}
