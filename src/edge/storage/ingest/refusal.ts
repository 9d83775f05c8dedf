import type { Issue } from '../../../common/api/error.ts'

/** Why a batch of well-formed events is not stored. */
export interface Refusal {
  readonly reason: 'invalid' | 'deleted' | 'rate'
  /** One for each event at fault, so that a client can drop those and send the rest again. */
  readonly issues: readonly Issue[]
}

export class RefusedError extends Error {
  override readonly name = 'RefusedError'
  readonly refusal: Refusal

  constructor(refusal: Refusal) {
    super(refusal.issues[0]?.message)
    this.refusal = refusal
  }
}

/** Refuses the batch if there is any issue. */
export function refuseIfAny(issues: readonly Issue[]): void {
  if (issues.length === 0) return
  throw new RefusedError({
    reason: 'invalid',
    issues: issues.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)),
  })
}
