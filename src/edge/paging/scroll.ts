import { fingerprint, murmur3 } from '../../common/hash.ts'
import { type Element, keyOf, save } from '../../engine/core/element.ts'
import type { ScrollHistory } from '../../engine/core/ports.ts'
import { type Position, Positions, type StoredPosition } from '../../engine/core/reading/cursor.ts'
import type { Template } from '../../engine/templates/template.ts'
import type { StateEntries } from '../storage/viewer/scroll-state.ts'
import type { CursorPayload } from './cursor-token.ts'
import { decodeOverflow, encodeOverflow, type Overflow, splitPositions } from './overflow.ts'
import { decodeRecord, encodeRecord, type PageRecord } from './page-record.ts'

/** How many served elements a scroll remembers. At eight bytes each, this bounds a page's record. */
const MAX_SERVED = 20_000

/** What the positions of a page belong to. */
type Origin = Pick<Template, 'name' | 'fingerprint'>

export function firstPagePayload(now: number): CursorPayload {
  const startedAt = Math.ceil(now / 1000)
  return {
    scrollId: randomId(),
    startedAt,
    page: 0,
    fingerprint: 0,
    restarted: false,
    overflowId: null,
    positions: new Map(),
  }
}

/** What to fetch for a bookmark: its overflow, and the records of its own page and the two before. */
export function stateKeys(bookmark: CursorPayload): string[] {
  if (bookmark.page === 0) return []
  const pages = [bookmark.page, bookmark.page - 1, bookmark.page - 2].filter((page) => page >= 0)
  const overflow = bookmark.overflowId === null ? [] : [overflowKey(bookmark)]
  return [...pages.map((page) => recordKey(bookmark, page)), ...overflow]
}

/**
 * One reader's way down one feed, from a request without a cursor onwards.
 *
 * Positions mean something only to the template that made them. When that has changed, or stored
 * positions have expired, the scroll starts over and passes over all that it has served.
 */
export class Scroll implements ScrollHistory {
  readonly positions: Positions
  readonly restartedFrom: number | undefined
  readonly #bookmark: CursorPayload
  readonly #template: Origin
  readonly #state: StateEntries
  readonly #overflow: Overflow
  readonly #served: ReadonlySet<number>

  constructor(bookmark: CursorPayload, template: Origin, state: StateEntries) {
    this.#bookmark = bookmark
    this.#template = template
    this.#state = state
    // The last page's record is saved after its response. If that failed, the one before is nearly as good.
    this.#served = new Set((this.#record(bookmark.page - 1) ?? this.#record(bookmark.page - 2))?.served)

    const stored = state.get(overflowKey(bookmark))
    const isWhole = bookmark.overflowId === null || stored !== undefined
    const holds = bookmark.page === 0 || (isWhole && bookmark.fingerprint === template.fingerprint)
    this.#overflow = holds && stored ? decodeOverflow(stored) : new Map()
    this.positions = holds
      ? new Positions(new Map<number, Position | StoredPosition>([...this.#overflow, ...bookmark.positions]))
      : Positions.START
    this.restartedFrom = holds && !bookmark.restarted ? undefined : bookmark.startedAt * 1000
  }

  get seed(): number {
    return murmur3(`${this.#bookmark.scrollId}`, this.#bookmark.page)
  }

  served(element: Pick<Element, 'kind' | 'id'>): boolean {
    return this.#served.size > 0 && this.#served.has(fingerprint(keyOf(element)))
  }

  servedRepostOf(postId: string): boolean {
    return this.#served.size > 0 && this.#served.has(fingerprint(repostKey(postId)))
  }

  /** The page that this very request was given before, if any. */
  earlierAnswer(digest: number): PageRecord | undefined {
    const record = this.#record(this.#bookmark.page)
    return record?.digest === digest ? record : undefined
  }

  /** The bookmark of the next page, and the state that must be stored before it is handed out. */
  advance(positions: Positions): { bookmark: CursorPayload; state: StateEntries } {
    const { inToken, overflow, isUnchanged } = splitPositions(positions.bySlot, this.#overflow)
    const storedId = isUnchanged ? this.#bookmark.overflowId : randomId()
    const bookmark: CursorPayload = {
      ...this.#bookmark,
      page: this.#bookmark.page + 1,
      fingerprint: this.#template.fingerprint,
      restarted: this.restartedFrom !== undefined,
      overflowId: overflow.size > 0 ? storedId : null,
      positions: inToken,
    }
    const mustStore = overflow.size > 0 && !isUnchanged
    return { bookmark, state: new Map(mustStore ? [[overflowKey(bookmark), encodeOverflow(overflow)]] : []) }
  }

  recordOf(
    elements: readonly Element[],
    answer: Pick<PageRecord, 'cursor' | 'digest' | 'isTrial'>,
  ): StateEntries {
    const served = [...this.#served, ...elements.flatMap(servedKeys).map(fingerprint)].slice(-MAX_SERVED)
    const record = { ...answer, template: this.#template.name, elements: elements.map(save), served }
    return new Map([[recordKey(this.#bookmark, this.#bookmark.page), encodeRecord(record)]])
  }

  #record(page: number): PageRecord | undefined {
    const bytes = this.#state.get(recordKey(this.#bookmark, page))
    return bytes && decodeRecord(bytes)
  }
}

function servedKeys(element: Element): string[] {
  const { view } = element
  return view && view.content !== view.post ? [keyOf(element), repostKey(view.content.id)] : [keyOf(element)]
}

function repostKey(postId: string): string {
  return `repost:${postId}`
}

/** Matches the keys of all page records, as a GLOB pattern. */
export const RECORD_KEYS = '1/*/page/*'

/** The leading 1 is the version of what is stored under these keys. */
function recordKey({ scrollId, startedAt }: CursorPayload, page: number): string {
  return `1/${startedAt}-${scrollId}/page/${page}`
}

function overflowKey({ scrollId, startedAt, overflowId }: CursorPayload): string {
  return `1/${startedAt}-${scrollId}/positions/${overflowId}`
}

function randomId(): number {
  return fingerprint(crypto.randomUUID())
}
