import { useCallback, useEffect, useRef, useState } from 'preact/hooks'
import type { TracedPage } from '../api.ts'

interface State {
  readonly pages: readonly TracedPage[]
  readonly isLoading: boolean
  readonly error?: Error
  /** Whether these are the old pages, shown while a refresh is loading or after it has failed. */
  readonly isStale?: boolean
}

export interface Pages extends State {
  readonly hasMore: boolean
  refresh(): void
  more(): void
}

/**
 * One scroll through a feed. It starts over when `read` changes, and keeps the old pages until the new one
 * arrives.
 */
export function usePages(read: (cursor?: string) => Promise<TracedPage>): Pages {
  const [state, setState] = useState<State>({ pages: [], isLoading: true })
  const latestRequestId = useRef(0)

  const load = useCallback(
    async (earlier: readonly TracedPage[]): Promise<void> => {
      const requestId = ++latestRequestId.current
      setState(({ pages }) => ({ pages, isLoading: true, isStale: earlier.length === 0 }))
      try {
        const page = await read(earlier.at(-1)?.cursor ?? undefined)
        if (requestId === latestRequestId.current) setState({ pages: [...earlier, page], isLoading: false })
      } catch (error) {
        if (requestId === latestRequestId.current)
          setState((old) => ({ ...old, isLoading: false, error: error as Error }))
      }
    },
    [read],
  )
  useEffect(() => void load([]), [load])

  const hasMore = !state.isStale && Boolean(state.pages.at(-1)?.cursor)
  function more(): void {
    if (hasMore && !state.isLoading) load(state.pages)
  }
  return { ...state, hasMore, more, refresh: () => load([]) }
}
