import type { Node } from '../core/components/node.ts'
import type { Context } from '../core/context.ts'
import { type Element, restore, type SavedElement, save } from '../core/element.ts'
import { type Cursor, combine, type Slot, STAY } from '../core/reading/cursor.ts'
import { type ReadRequest, type Stream, tolerant, wholeCursor } from '../core/reading/stream.ts'

export interface Retrieved {
  /** The candidates of all sources, in the order that the template lists the sources. */
  readonly candidates: readonly Element[]
  /** Whether every source has given all that it has. */
  readonly exhausted: boolean
  /** The progress of this retrieval, keeping the candidates at `waiting` for the next one. */
  cursor(waiting: ReadonlySet<number>): Cursor
}

interface Share {
  readonly pool: Slot<readonly SavedElement[]>
  readonly candidates: readonly Element[]
  readonly exhausted: boolean
  readonly progress: Cursor
}

/**
 * Reads a pipeline's sources. Candidates that were neither selected nor removed wait in a pool per
 * source, and the next ranking tops each pool up. So any stream can be a source without losing
 * elements, and a run of removed candidates is never read twice.
 */
export class Retrieval {
  readonly #sources: readonly { stream: Stream; limit: number; pool: Share['pool'] }[]

  constructor(streams: readonly Stream[], defaultLimit: number, node: Node) {
    this.#sources = streams.map((stream) => ({
      stream,
      limit: stream.candidateLimit ?? defaultLimit,
      pool: node.slot(),
    }))
  }

  async retrieve(request: ReadRequest, context: Context): Promise<Retrieved> {
    const shares = await Promise.all(
      this.#sources.map(async ({ stream, limit, pool }): Promise<Share> => {
        const waiting = (pool.read(request.positions) ?? []).map(restore)
        const count = limit - waiting.length
        if (count <= 0) return { pool, candidates: waiting, exhausted: false, progress: STAY }
        const batch = await tolerant(stream)({ ...request, count }, context)
        const candidates = [...waiting, ...batch.elements]
        return { pool, candidates, exhausted: batch.exhausted, progress: wholeCursor(batch) }
      }),
    )
    return {
      candidates: shares.flatMap(({ candidates }) => candidates),
      exhausted: shares.every(({ exhausted }) => exhausted),
      cursor: (waiting) => progressOf(shares, waiting),
    }
  }
}

function progressOf(shares: readonly Share[], waiting: ReadonlySet<number>): Cursor {
  let start = 0
  return shares.flatMap(({ pool, candidates, progress }) => {
    const kept = candidates.filter((_, index) => waiting.has(start + index)).map(save)
    start += candidates.length
    return combine(progress, pool.moveTo(kept.length > 0 ? kept : undefined))
  })
}
