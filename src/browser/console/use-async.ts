import { useEffect, useState } from 'preact/hooks'

/** Neither is set while the answer is on its way. */
export interface Answer<T> {
  readonly value?: T
  readonly error?: Error
}

/** Asks whenever `ask` changes, and never shows the answer to an earlier question. */
export function useAnswer<T>(ask: () => Promise<T>): Answer<T> {
  const [answer, setAnswer] = useState<Answer<T> & { to?: unknown }>({})
  useEffect(() => {
    let isCurrent = true
    ask().then(
      (value) => isCurrent && setAnswer({ value, to: ask }),
      (error: Error) => isCurrent && setAnswer({ error, to: ask }),
    )
    return () => {
      isCurrent = false
    }
  }, [ask])
  return answer.to === ask ? answer : {}
}
