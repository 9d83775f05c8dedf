/**
 * Heat is engagement that fades: each action counts 1, and half as much every six hours.
 *
 * It is kept as log2 of the sum of 2^(time / half-life). In that form it never needs updating as
 * time passes, actions may arrive in any order, and two posts compare without a clock.
 */
const HALF_LIFE = 6 * 3_600_000

/** Below this share, what is left after a removal is rounding error. */
const NOTHING_LEFT = 1e-9

export function heatOfOne(at: number, halfLife = HALF_LIFE): number {
  return at / halfLife
}

export function withAction(heat: number | undefined, at: number, halfLife = HALF_LIFE): number {
  const added = heatOfOne(at, halfLife)
  if (heat === undefined) return added
  return Math.max(heat, added) + Math.log2(1 + 2 ** -Math.abs(heat - added))
}

export function withoutAction(
  heat: number | undefined,
  at: number,
  halfLife = HALF_LIFE,
): number | undefined {
  if (heat === undefined) return undefined
  const share = 1 - 2 ** (heatOfOne(at, halfLife) - heat)
  return share > NOTHING_LEFT ? heat + Math.log2(share) : undefined
}

/** How many actions made just now would weigh the same. */
export function recentActions(heat: number | undefined, now: number, halfLife = HALF_LIFE): number {
  return heat === undefined ? 0 : 2 ** (heat - heatOfOne(now, halfLife))
}
