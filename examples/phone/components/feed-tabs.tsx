import type { PageOptions } from 'freshet/client'
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { Feed } from './feed.tsx'

interface Props {
  /** The label of each feed. The first is open at the start. */
  readonly tabs: Readonly<Record<string, string>>
  readonly params?: PageOptions['params']
}

/** Shows one of several feeds. Pressing a tab reads its feed afresh, also if it is open already. */
export function FeedTabs({ tabs, params }: Props): JSX.Element {
  const [first = ''] = Object.keys(tabs)
  const [open, setOpen] = useState({ feed: first, presses: 0 })
  return (
    <>
      <div class="tabs" role="tablist">
        {Object.entries(tabs).map(([feed, label]) => (
          <button
            key={feed}
            type="button"
            role="tab"
            aria-selected={feed === open.feed}
            onClick={() => setOpen({ feed, presses: open.presses + 1 })}
          >
            {label}
          </button>
        ))}
      </div>
      <div key={open.presses} class="scroller" role="tabpanel">
        <Feed feed={open.feed} params={params} empty="No posts here yet." />
      </div>
    </>
  )
}
