import { applyFilters, type Filter, type FilteredElement } from '../components/filter.ts'
import { distinctNeeds, hydrateElements, hydrateQuery } from '../components/hydrator.ts'
import type { Context } from '../context.ts'
import { advancing, type Element } from '../element.ts'
import { BatchBuilder } from './batch-builder.ts'
import { STAY } from './cursor.ts'
import type { Batch, Read, ReadRequest } from './stream.ts'

/** Hydrates and filters a batch. It returns every element in order, each with its result. */
export type FilterChain = (
  elements: readonly Element[],
  context: Context,
  request: ReadRequest,
) => Promise<readonly FilteredElement[]>

/** Runs the hydrators that the filters need, then the filters. */
export function filterChain(filters: readonly Filter[]): FilterChain {
  const needs = distinctNeeds(filters.flatMap((filter) => filter.needs))
  return async (elements, outerContext, request) => {
    if (elements.length === 0) return []
    const context = await hydrateQuery(needs, outerContext)
    return applyFilters(filters, await hydrateElements(needs, elements, context), context, request)
  }
}

export const keepAll: FilterChain = async (elements) => elements.map((element) => ({ element }))

export interface FillOptions {
  /** How many more reads may follow the first. The request's budget limits them too. */
  readonly retries?: number
  /** Whether a read of which nothing is kept is left out of `retries`. */
  readonly freeEmptyRounds?: boolean
  /** How much extra to read, as a share of what is wanted. */
  readonly overfetch?: number
  /** The share of the request that is enough, so that a few missing elements do not cost another read. */
  readonly enough?: number
  /** Whether to return all that a read keeps, even if that is more than was asked for. */
  readonly keepSurplus?: boolean
}

/** Reads grow while nothing of them is kept, so that a long run of removed elements takes few rounds. */
const GROWTH = 4
const MAX_GROWN_READ = 500

/** Reads and filters until the request is filled, the stream ends or no more reads are allowed. */
export async function fill(
  read: Read,
  filter: FilterChain,
  request: ReadRequest,
  context: Context,
  options: FillOptions = {},
): Promise<Batch> {
  const {
    retries = Number.POSITIVE_INFINITY,
    freeEmptyRounds,
    overfetch = 0,
    enough = 1,
    keepSurplus,
  } = options
  const output = new BatchBuilder(request)
  let retriesLeft = retries
  let grownCount = 0
  while (true) {
    const next = output.next(Math.max(grownCount, Math.ceil(output.wanted * (1 + overfetch))))
    const kept = await readFiltered(read, filter, next, context)
    // A read that has grown can be very large, so it is always cut to what is wanted.
    const tookAll = keepSurplus && grownCount === 0 ? takeWithSurplus(output, kept) : output.take(kept)
    if (kept.exhausted || output.wanted === 0) return output.build(kept.exhausted && tookAll)
    if (output.wanted <= request.count * (1 - enough)) return output.build(false)

    const isEmpty = kept.elements.length === 0
    if (!(isEmpty && freeEmptyRounds)) retriesLeft -= 1
    if (retriesLeft < 0 || !context.budget.spend()) return output.build(false)
    grownCount = isEmpty ? Math.min(next.count * GROWTH, MAX_GROWN_READ) : 0
  }
}

/**
 * Reads one batch and filters it. The cursors of removed elements are kept, so that they are not read again.
 */
async function readFiltered(
  read: Read,
  filter: FilterChain,
  request: ReadRequest,
  context: Context,
): Promise<Batch> {
  const batch = await read(request, context)
  const kept = new BatchBuilder(request)
  for (const { element, reason, cursor = STAY } of await filter(batch.elements, context, request)) {
    if (reason) kept.skip(element.cursor)
    else kept.push(advancing(element, cursor))
  }
  kept.skip(batch.tail)
  return kept.build(batch.exhausted)
}

/**
 * Takes the whole batch, even if it is more than is wanted. In that case its tail is dropped, so that the
 * next page reads the removed elements after the last kept one again, as StreamBuilder does.
 */
function takeWithSurplus(output: BatchBuilder, kept: Batch): boolean {
  if (kept.elements.length <= output.wanted) return output.take(kept)
  return output.take({ ...kept, tail: STAY }, kept.elements.length)
}
