import { useEffect, useState } from 'preact/hooks'

/** The outcome of a request. Neither field is set while it is pending. */
export interface AsyncResult<T> {
  readonly value?: T
  readonly error?: Error
}

/** Calls `load` whenever that function changes, and never returns the result of an earlier one. */
export function useAsync<T>(load: () => Promise<T>): AsyncResult<T> {
  const [result, setResult] = useState<AsyncResult<T> & { loadedBy?: unknown }>({})
  useEffect(() => {
    let isCurrent = true
    load().then(
      (value) => isCurrent && setResult({ value, loadedBy: load }),
      (error: Error) => isCurrent && setResult({ error, loadedBy: load }),
    )
    return () => {
      isCurrent = false
    }
  }, [load])
  return result.loadedBy === load ? result : {}
}
