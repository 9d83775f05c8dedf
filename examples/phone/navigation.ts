import { useEffect, useState } from 'preact/hooks'

export type ScreenName =
  'home' | 'explore' | 'post' | 'tag' | 'user' | 'followers' | 'follows' | 'requests' | 'interests'

export const HOME = linkTo('home')

/** The address of a screen, such as `#/user/ann`. */
export function linkTo(screen: ScreenName, id?: string): string {
  return id === undefined ? `#/${screen}` : `#/${screen}/${encodeURIComponent(id)}`
}

export function parseLink(link: string): { screen: string; id: string } {
  const [, screen = '', id = ''] = link.split('/')
  try {
    return { screen, id: decodeURIComponent(id) }
  } catch {
    // The address was typed by hand, with a bare percent sign.
    return { screen, id }
  }
}

/** The links of the open screens, with the visible one last. Going back to one closes those above it. */
export function useScreenStack(): readonly string[] {
  const [stack, setStack] = useState(() => withCurrentLink([]))
  useEffect(() => {
    const update = (): void => setStack(withCurrentLink)
    addEventListener('hashchange', update)
    return () => removeEventListener('hashchange', update)
  }, [])
  return stack
}

function withCurrentLink(stack: readonly string[]): readonly string[] {
  const link = location.hash || HOME
  return stack.includes(link) ? stack.slice(0, stack.indexOf(link) + 1) : [...stack, link]
}
