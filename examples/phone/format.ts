import type { Author } from 'freshet/client'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export function nameOf({ id, handle, name }: Author): string {
  return name || handle || id
}

export function handleOf({ id, handle }: Author): string {
  return `@${handle ?? id}`
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : `${noun}s`}`
}

export function timeAgo(time: string): string {
  const elapsed = Date.now() - Date.parse(time)
  if (elapsed < MINUTE) return 'now'
  if (elapsed < HOUR) return `${Math.floor(elapsed / MINUTE)}m`
  if (elapsed < DAY) return `${Math.floor(elapsed / HOUR)}h`
  if (elapsed < 7 * DAY) return `${Math.floor(elapsed / DAY)}d`
  return new Date(time).toLocaleDateString('en', { dateStyle: 'medium' })
}

/** Reads a string from `data`, which holds the app's own JSON and so has no type. */
export function textAt(data: unknown, ...path: readonly (string | number)[]): string | undefined {
  const value = path.reduce((parent, key) => Object(parent)[key], data)
  return typeof value === 'string' ? value : undefined
}
