import { applyFilters, type Filter, type FilteredElement } from '../components/filter.ts'
import { distinct, hydrateElements, hydrateQuery } from '../components/hydrator.ts'
import type { Context } from '../context.ts'
import { advancing, type Element } from '../element.ts'
import { BatchBuilder } from './batch-builder.ts'
import { STAY } from './cursor.ts'
import type { Batch, Read, ReadRequest } from './stream.ts'

/** Decides on a batch, and gives its elements back in order with whatever it looked up. */
export type FilterChain = (
  elements: readonly Element[],
  context: Context,
  request: ReadRequest,
) => Promise<readonly FilteredElement[]>

/** Runs the hydrators that the filters need, then the filters. */
export function filterChain(filters: readonly Filter[]): FilterChain {
  const needs = distinct(filters.flatMap((filter) => filter.needs))
  return async (elements, given, request) => {
    if (elements.length === 0) return []
    const context = await hydrateQuery(needs, given)
    return applyFilters(filters, await hydrateElements(needs, elements, context), context, request)
  }
}

export const keepAll: FilterChain = async (elements) => elements.map((element) => ({ element }))

export interface FillOptions {
  /** How many more reads may follow the first. The request's budget bounds them too. */
  readonly retries?: number
  /** Whether a read of which nothing is kept is free of `retries`. */
  readonly freeEmptyRounds?: boolean
  /** The share to read beyond what is wanted. */
  readonly overfetch?: number
  /** Whether to keep all that a read yields, though it is more than was wanted. */
  readonly keepSurplus?: boolean
}

/** Reads grow while they yield nothing, so that a long run of removed elements takes few rounds. */
const GROWTH = 4
const MAX_GROWN_READ = 500

/** Reads and screens until the request is filled, the stream ends or the rounds run out. */
export async function fill(
  read: Read,
  filter: FilterChain,
  request: ReadRequest,
  context: Context,
  { retries = Number.POSITIVE_INFINITY, freeEmptyRounds, overfetch = 0, keepSurplus }: FillOptions = {},
): Promise<Batch> {
  const output = new BatchBuilder(request)
  let retriesLeft = retries
  let grown = 0
  while (true) {
    const wanted = output.wanted
    const next = output.next(Math.max(grown, Math.ceil(wanted * (1 + overfetch))))
    const batch = await read(next, context)
    const kept = keptOf(batch, await filter(batch.elements, context, next), next)
    const isSurplus = keepSurplus && grown === 0 && kept.elements.length > wanted
    // As in StreamBuilder, what was removed below a surplus is read again and so counts towards the next one.
    const tookAll = isSurplus ? output.take({ ...kept, tail: STAY }, kept.elements.length) : output.take(kept)
    if (batch.exhausted || output.wanted === 0) return output.build(batch.exhausted && tookAll)

    const yieldedNothing = kept.elements.length === 0
    if (!(yieldedNothing && freeEmptyRounds)) retriesLeft -= 1
    if (retriesLeft < 0 || !context.budget.spend()) return output.build(false)
    grown = yieldedNothing ? Math.min(next.count * GROWTH, MAX_GROWN_READ) : 0
  }
}

/** The batch without its removed elements, but with their progress. */
function keptOf(batch: Batch, filtered: readonly FilteredElement[], request: ReadRequest): Batch {
  const kept = new BatchBuilder(request)
  for (const { element, reason, cursor = STAY } of filtered) {
    if (reason) kept.skip(element.cursor)
    else kept.push(advancing(element, cursor))
  }
  kept.skip(batch.tail)
  return kept.build(batch.exhausted)
}
