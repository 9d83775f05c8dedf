import { z } from 'zod'
import { child } from '../core/components/component.ts'
import { RANKER } from '../core/components/ranker.ts'
import type { Context } from '../core/context.ts'
import { type Element, keyOf, restore, type SavedElement, save } from '../core/element.ts'
import { BatchBuilder } from '../core/reading/batch-builder.ts'
import { Positions, type Slot } from '../core/reading/cursor.ts'
import { fill, keepAll } from '../core/reading/fill.ts'
import { defineStream, inRange, STREAM, type TimeRange } from '../core/reading/stream.ts'
import { CLOCK } from './clocks.ts'
import { Member } from './mixers/member.ts'

/** What was new at one visit, in the order that it was shown. Newest first, they make a chain. */
type Fencepost = readonly [time: number, head: readonly SavedElement[]]
type Chain = readonly Fencepost[]

/** Older visits lose their ranking, and their elements appear in time order. */
const MAX_FENCEPOSTS = 20

const config = z.object({
  inner: child(STREAM).describe('Must run newest first.'),
  head_ranker: child(RANKER),
  head_count: z.int().min(1).max(200).describe('How many of the new elements are ranked at each visit.'),
  rank_seed: z.boolean().default(true).describe("Whether a viewer's first visit is ranked too."),
  timestamp_provider: child(CLOCK).prefault({ _type: 'CurrentTimestampProvider' }),
  fence: z
    .string()
    .optional()
    .describe('Names the stored order, so that it outlasts this template. By default its path.'),
  epoch: z
    .union(
      [z.iso.datetime({ offset: true }), z.iso.date()],
      'must be like 2026-12-20 or 2026-12-20T09:00:00Z',
    )
    .transform(Date.parse)
    .optional()
    .describe('Orders from before this time are dropped.'),
})

export const FencepostRankedStream = defineStream({
  name: 'FencepostRankedStream',
  description:
    'Ranks what is new since the last visit. Below it, a returning reader finds the order that they saw before.',
  config,
  create(config, node) {
    // A scroll keeps its own copy of the chain, so that a later visit cannot move anything under it.
    const chainSlot = node.slot<Chain>()
    const served = node.slot<number>()
    const key = `fence/${config.fence ?? node.path}`

    return async (request, context) => {
      const output = new BatchBuilder(request)
      const kept = chainSlot.read(request.positions)
      const chain = kept ?? (await visit(config, key, context))
      if (!kept) output.skip(chainSlot.moveTo(chain))

      const top = chain[0]?.[0] ?? config.timestamp_provider(context)
      const range = { ...request.range, until: Math.min(top, request.range?.until ?? top) }
      const tail = new Member(
        config.inner.read,
        { ...request, count: request.count + config.head_count, range },
        context,
      )
      return output.build(await interleave(headsOf(chain, request.range), served, tail, output))
    }
  },
})

/** Adds a fencepost for what is new, if anything is, and gives the chain. */
async function visit(keys: z.output<typeof config>, key: string, context: Context): Promise<Chain> {
  const stored = (await context.memory.get<Chain>(key)) ?? []
  const chain = stored.filter(([time]) => time >= (keys.epoch ?? time))
  const range = { after: chain[0]?.[0], until: keys.timestamp_provider(context) }
  if (range.after !== undefined && range.after >= range.until) return chain

  const { elements } = await fill(
    keys.inner.read,
    keepAll,
    { count: keys.head_count, positions: Positions.START, range },
    context,
  )
  // An edit can move an element in time, and it must not stand in two heads.
  const known = new Set(chain.flatMap(([, head]) => head.map(restore).map(keyOf)))
  const fresh = elements.filter((element) => !known.has(keyOf(element)))
  if (fresh.length === 0) return chain
  const head = chain.length > 0 || keys.rank_seed ? await keys.head_ranker.rank(fresh, context) : fresh
  const longer: Chain = [[range.until, head.map(save)], ...chain.slice(0, MAX_FENCEPOSTS - 1)]
  await context.memory.put(key, longer)
  return longer
}

interface HeadElement {
  readonly element: Element
  /** It is due once the unranked elements have come down to this time. */
  readonly due: number
}

function headsOf(chain: Chain, range: TimeRange | undefined): HeadElement[] {
  const all = chain.flatMap(([time, head], index) =>
    head.map((saved) => ({ element: restore(saved), due: index === 0 ? Number.POSITIVE_INFINITY : time })),
  )
  return all.filter(({ element: { time } }) => time === undefined || inRange(time, range))
}

/** Walks down the inner stream once, and puts each head where its visit falls. Says whether both ended. */
async function interleave(
  heads: readonly HeadElement[],
  served: Slot<number>,
  tail: Member,
  output: BatchBuilder,
): Promise<boolean> {
  const inHeads = new Set(heads.map(({ element }) => keyOf(element)))
  let count = served.read(output.positions) ?? 0
  while (true) {
    const next = heads[count]
    const isOnTop = next?.due === Number.POSITIVE_INFINITY
    if (next && output.wanted === 0) return false
    if (!isOnTop && !(await tail.ready(output))) return false
    if (tail.head && inHeads.has(keyOf(tail.head))) {
      tail.drop(output)
    } else if (next && (isOnTop || !tail.head || (tail.head.time ?? next.due) <= next.due)) {
      count += 1
      output.push({ ...next.element, cursor: served.moveTo(count) })
    } else if (!tail.head || output.wanted === 0) {
      return !tail.head
    } else {
      tail.give(output)
    }
  }
}
