import type { JSX } from 'preact'

const PATHS = {
  heart: 'M12 20 4.6 12.6a4.7 4.7 0 0 1 7.4-5.7 4.7 4.7 0 0 1 7.4 5.7Z',
  refresh: 'M20 5v5h-5M19.5 10A8 8 0 1 0 20 13',
  repost: 'm17 3 3 3-3 3M4 11V9a3 3 0 0 1 3-3h13M7 21l-3-3 3-3m13-2v2a3 3 0 0 1-3 3H4',
  close: 'm6 6 12 12M18 6 6 18',
}

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  )
}
