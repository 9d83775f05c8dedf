import type { JSX } from 'preact'

const PATHS = {
  back: 'M19 12H5m6-7-7 7 7 7',
  hash: 'M10 4 8 20m8-16-2 16M5 9h15M4 15h15',
  heart: 'M12 20 4.6 12.6a4.7 4.7 0 0 1 7.4-5.7 4.7 4.7 0 0 1 7.4 5.7Z',
  home: 'M4 10.5 12 4l8 6.5V20h-5.5v-6h-5v6H4Z',
  lock: 'M6 11h12v9H6Zm2.5 0V8a3.5 3.5 0 0 1 7 0v3',
  person: 'M12 12a4 4 0 1 0 0-8 4 4 0 0 0 0 8Zm-7 8c.5-3 3.5-5 7-5s6.5 2 7 5',
  reply: 'M4 5h16v11h-9l-4 4v-4H4Z',
  repost: 'm17 3 3 3-3 3M4 11V9a3 3 0 0 1 3-3h13M7 21l-3-3 3-3m13-2v2a3 3 0 0 1-3 3H4',
}

/** An icon without a label is decoration, which screen readers skip. */
export function Icon({ name, label }: { name: keyof typeof PATHS; label?: string }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" role="img" aria-label={label} aria-hidden={!label}>
      <path d={PATHS[name]} />
    </svg>
  )
}
