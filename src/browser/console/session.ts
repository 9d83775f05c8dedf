type Name = 'key' | 'viewer'

const NAMES: readonly Name[] = ['key', 'viewer']

/** Kept for this tab alone, so that closing it forgets the API key. */
export function recall(name: Name): string {
  return sessionStorage.getItem(`freshet.${name}`) ?? ''
}

export function keep(name: Name, value: string): void {
  sessionStorage.setItem(`freshet.${name}`, value)
}

/** Takes `#key=…&viewer=…` out of the address, and says whether there was any. */
export function adoptLink(): boolean {
  const fragment = new URLSearchParams(location.hash.slice(1))
  const given = NAMES.filter((name) => fragment.has(name))
  for (const name of given) keep(name, fragment.get(name) ?? '')
  if (given.length > 0) history.replaceState(null, '', location.pathname)
  return given.length > 0
}
