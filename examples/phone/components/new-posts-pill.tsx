import type { PageOptions } from 'freshet/client'
import type { JSX } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { plural } from '../format.ts'
import { freshet } from '../session.ts'

interface Props {
  readonly feed: string
  readonly params: PageOptions['params']
  readonly since: string
  onPress(): Promise<void>
}

const POLL_MS = 15_000
/** The server counts no further than this. */
const MAX_COUNT = 100

/** Polls for what has arrived since the feed was read, and offers to show it. */
export function NewPostsPill({ feed, params, since, onPress }: Props): JSX.Element {
  const anchor = useRef<HTMLDivElement>(null)
  const [count, setCount] = useState(0)

  useEffect(() => {
    const timer = setInterval(() => {
      if (document.hidden || anchor.current?.closest('[hidden]')) return
      // A failed poll needs no message, because the next one follows.
      freshet.countSince(feed, since, { params }).then(setCount, console.warn)
    }, POLL_MS)
    return () => clearInterval(timer)
  }, [feed, since, JSON.stringify(params)])

  function show(): void {
    setCount(0)
    anchor.current?.closest('.scroller')?.scrollTo(0, 0)
    // After a failure `since` is unchanged, so the next poll brings the pill back.
    onPress().catch(console.warn)
  }

  return (
    <div ref={anchor} class="pill-anchor" role="status">
      {count > 0 && (
        <button type="button" class="button primary" onClick={show}>
          {count < MAX_COUNT ? plural(count, 'new post') : `${MAX_COUNT}+ new posts`}
        </button>
      )}
    </div>
  )
}
