/**
 * An exponentially decayed count, called heat: each action counts 1 at first, and half as much after every
 * half-life.
 *
 * It is stored as log2 of the sum of 2^(time / half-life). In that form it needs no update as time passes,
 * actions may arrive in any order, and two posts can be compared without knowing the time.
 */
const HALF_LIFE = 6 * 3_600_000

/** If a removal leaves less than this fraction of the count, the count is taken to be zero. */
const ROUNDING_ERROR = 1e-9

function heatOfOne(at: number, halfLife = HALF_LIFE): number {
  return at / halfLife
}

/** Adds an action at the time `at`. A heat of undefined is a count of zero. */
export function withAction(heat: number | undefined, at: number, halfLife = HALF_LIFE): number {
  const added = heatOfOne(at, halfLife)
  if (heat === undefined) return added
  return Math.max(heat, added) + Math.log2(1 + 2 ** -Math.abs(heat - added))
}

/** Removes an action that was added with the time `at`. */
export function withoutAction(
  heat: number | undefined,
  at: number,
  halfLife = HALF_LIFE,
): number | undefined {
  if (heat === undefined) return undefined
  const share = 1 - 2 ** (heatOfOne(at, halfLife) - heat)
  return share > ROUNDING_ERROR ? heat + Math.log2(share) : undefined
}

/** Converts heat to the decayed count at the time `now`. */
export function recentActions(heat: number | undefined, now: number, halfLife = HALF_LIFE): number {
  return heat === undefined ? 0 : 2 ** (heat - heatOfOne(now, halfLife))
}
