import type { Feeds } from '../../../common/model/inputs.ts'
import { isDuration } from '../../../common/model/weighted-score.ts'

export interface Scored {
  /** [batch, slots, heads] */
  readonly logits: Float32Array
  readonly feeds: Feeds
}

interface Cell {
  readonly logit: number
  readonly outcome: number
}

const MAX_SHIFT = 20
const BISECTION_STEPS = 20
/**
 * A pseudo-count added to each action, so that one that never occurred is predicted as rare and not
 * impossible.
 */
const PSEUDO_COUNT = 0.01

/** For each head, what to add to its logits so that it predicts as many actions as there were. */
export function calibratingShifts(batches: readonly Scored[], heads: readonly string[]): Float32Array {
  return Float32Array.from(heads, (name, head) => {
    const cells = batches.flatMap((batch) => cellsOf(batch, head, heads.length))
    const observed = cells.reduce((total, { outcome }) => total + outcome, PSEUDO_COUNT)
    const trials = ({ outcome }: Cell): number => (isDuration(name) ? 1 + outcome : 1)
    const expected = (shift: number): number =>
      cells.reduce((total, cell) => total + trials(cell) / (1 + Math.exp(-cell.logit - shift)), 0)
    return bisect(expected, observed)
  })
}

function cellsOf({ logits, feeds }: Scored, head: number, heads: number): Cell[] {
  return Array.from(feeds.loss_offsets?.data ?? [], (offset, slot) => ({
    logit: (logits[slot * heads + head] ?? 0) + offset,
    outcome: feeds.loss_outcomes?.data[slot * heads + head] ?? 0,
  }))
}

/** Finds by bisection the shift at which an increasing function reaches the wanted value. */
function bisect(valueAt: (shift: number) => number, wanted: number): number {
  let shift = 0
  for (let step = 1; step <= BISECTION_STEPS; step++) {
    shift += (Math.sign(wanted - valueAt(shift)) * MAX_SHIFT) / 2 ** step
  }
  return shift
}
