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

/**
 * The record of one visit: its time, and its head, which is the new elements in the ranked order that was
 * shown.
 */
type Fencepost = readonly [time: number, head: readonly SavedElement[]]
/** A viewer's fenceposts, newest first. */
type Chain = readonly Fencepost[]

/** How many visits are remembered. The elements of older visits go back to time order. */
const MAX_FENCEPOSTS = 20

const config = z.object({
  inner: child(STREAM).describe('The stream to rank. It must be ordered newest first.'),
  head_ranker: child(RANKER).describe('Orders the new elements.'),
  head_count: z.int().min(1).max(200).describe('How many of the new elements are ranked at each visit.'),
  rank_seed: z.boolean().default(true).describe("Whether a viewer's first visit is ranked too."),
  timestamp_provider: child(CLOCK)
    .prefault({ _type: 'CurrentTimestampProvider' })
    .describe('Gives the time of a visit.'),
  fence: z
    .string()
    .optional()
    .describe(
      'A name for the stored order, so that another template can continue it. The default is the path of this component.',
    ),
  epoch: z
    .union(
      [z.iso.datetime({ offset: true }), z.iso.date()],
      'must be like 2026-12-20 or 2026-12-20T09:00:00Z',
    )
    .transform(Date.parse)
    .optional()
    .describe('The order of any visit before this time is forgotten.'),
})

export const FencepostRankedStream = defineStream({
  name: 'FencepostRankedStream',
  description:
    "Ranks the elements that are new since the viewer's last visit. Below them, the viewer finds older elements in the order that they saw before.",
  config,
  create(config, node) {
    // A scroll keeps its own copy of the chain, so that a later visit cannot move anything under it.
    const chainSlot = node.slot<Chain>()
    const served = node.slot<number>()
    const key = `fence/${config.fence ?? node.path}`

    return async (request, context) => {
      const output = new BatchBuilder(request)
      const saved = chainSlot.read(request.positions)
      const chain = saved ?? (await recordVisit(config, key, context))
      if (!saved) output.skip(chainSlot.moveTo(chain))

      const top = chain[0]?.[0] ?? config.timestamp_provider(context)
      const range = { ...request.range, until: Math.min(top, request.range?.until ?? top) }
      const unranked = new Member(
        config.inner.read,
        { ...request, count: request.count + config.head_count, range },
        context,
      )
      return output.build(await interleave(headsOf(chain, request.range), served, unranked, output))
    }
  },
})

/** Loads the viewer's chain. If there are new elements, it ranks them and saves them as a new fencepost. */
async function recordVisit(keys: z.output<typeof config>, key: string, context: Context): Promise<Chain> {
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
  // Leave out elements that are in an earlier head, since an edit can change an element's time.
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
  /** The element is served once the unranked elements are this old. For the newest head it is infinite. */
  readonly due: number
}

function headsOf(chain: Chain, range: TimeRange | undefined): HeadElement[] {
  const all = chain.flatMap(([time, head], index) =>
    head.map((saved) => ({ element: restore(saved), due: index === 0 ? Number.POSITIVE_INFINITY : time })),
  )
  return all.filter(({ element: { time } }) => time === undefined || inRange(time, range))
}

/**
 * Merges the ranked heads into the unranked stream, each at the time of its visit, and drops their elements
 * from the unranked stream. Returns whether both have ended.
 */
async function interleave(
  heads: readonly HeadElement[],
  served: Slot<number>,
  unranked: Member,
  output: BatchBuilder,
): Promise<boolean> {
  const inHeads = new Set(heads.map(({ element }) => keyOf(element)))
  let count = served.read(output.positions) ?? 0
  while (true) {
    const next = heads[count]
    const isOnTop = next?.due === Number.POSITIVE_INFINITY
    if (next && output.wanted === 0) return false
    if (!isOnTop && !(await unranked.ready(output))) return false
    if (unranked.head && inHeads.has(keyOf(unranked.head))) {
      unranked.drop(output)
    } else if (next && (isOnTop || !unranked.head || (unranked.head.time ?? next.due) <= next.due)) {
      count += 1
      output.push({ ...next.element, cursor: served.moveTo(count) })
    } else if (!unranked.head || output.wanted === 0) {
      return !unranked.head
    } else {
      unranked.give(output)
    }
  }
}
