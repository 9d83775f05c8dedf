import { useEffect, useState } from 'preact/hooks'

const choices = new Map<string, boolean>()
const changes = new EventTarget()

/**
 * A like or a follow, as the viewer last set it, or else as the server gave it. A report is only queued, so
 * this shows it at once, and on every open screen that has the same post or account.
 */
export function useToggle(key: string, served: boolean): [boolean, (value: boolean) => void] {
  const [, setRevision] = useState(0)
  useEffect(() => {
    const redraw = (): void => setRevision((revision) => revision + 1)
    changes.addEventListener(key, redraw)
    return () => changes.removeEventListener(key, redraw)
  }, [key])

  function choose(value: boolean): void {
    choices.set(key, value)
    changes.dispatchEvent(new Event(key))
  }
  return [choices.get(key) ?? served, choose]
}
