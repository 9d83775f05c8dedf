import type { JSX } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import type { FeedItem } from '../../../common/api/page.ts'
import type { Pages } from './use-pages.ts'

interface Props {
  readonly label: string
  readonly pages: Pages
  /** `rank` counts from 1 through all pages. */
  card(item: FeedItem, rank: number): JSX.Element
  onPageInView?(index: number): void
}

/** A scrolling list of pages, which loads the next page as its end comes into view. */
export function PageList({ label, pages, card, onPageInView }: Props): JSX.Element {
  const box = useRef<HTMLElement>(null)
  const [first] = pages.pages
  useEffect(() => {
    if (first) box.current?.scrollTo(0, 0)
  }, [first])

  function notePageInView({ currentTarget }: { currentTarget: HTMLElement }): void {
    const middle = currentTarget.scrollTop + currentTarget.clientHeight / 2
    const starts = [...currentTarget.querySelectorAll<HTMLElement>('.page')].map((page) => page.offsetTop)
    onPageInView?.(starts.findLastIndex((start) => start <= middle))
  }

  let rank = 0
  return (
    <section
      ref={box}
      class="scroller"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls only what has the focus
      tabIndex={0}
      aria-label={label}
      aria-busy={pages.isLoading}
      onScroll={notePageInView}
    >
      {pages.isStale && <Failure pages={pages} />}
      {pages.pages.map(({ items }, index) => (
        <div key={index} class={pages.isStale ? 'page stale' : 'page'}>
          {index > 0 && <p class="page-break">Page {index + 1}</p>}
          {items.map((item) => card(item, ++rank))}
        </div>
      ))}
      {!pages.isStale && <Failure pages={pages} />}
      <End pages={pages} isEmpty={rank === 0} />
    </section>
  )
}

function Failure({ pages: { error, isStale, refresh, more } }: { pages: Pages }): JSX.Element | null {
  if (!error) return null
  return (
    <div class="notice" role="alert">
      <p class="failure">{error.message}</p>
      <button type="button" onClick={isStale ? refresh : more}>
        Try again
      </button>
    </div>
  )
}

function End({ pages, isEmpty }: { pages: Pages; isEmpty: boolean }): JSX.Element | null {
  const end = useRef<HTMLParagraphElement>(null)
  const { hasMore, isLoading, error, more } = pages
  useEffect(() => {
    if (!end.current || !hasMore || isLoading) return
    const observer = new IntersectionObserver(
      (entries) => entries.some(({ isIntersecting }) => isIntersecting) && more(),
      { root: end.current.parentElement, rootMargin: '400px' },
    )
    observer.observe(end.current)
    return () => observer.disconnect()
  }, [hasMore, isLoading, more])

  if (error) return null
  const last = isEmpty ? 'This feed is empty for this viewer.' : 'The end of the feed.'
  return (
    <p ref={end} class="notice">
      {hasMore || isLoading ? 'Loading…' : last}
    </p>
  )
}
