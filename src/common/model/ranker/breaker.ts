export type BreakerState = 'closed' | 'open' | 'half_open'

const FAILURES_TO_OPEN = 3
const PAUSE_MS = 5000

/** Stops calls to an endpoint that keeps failing, so that pages do not each wait for its deadline. */
export class CircuitBreaker {
  #failures = 0
  #retryAt = 0

  state(now: number): BreakerState {
    if (this.#failures < FAILURES_TO_OPEN) return 'closed'
    return now < this.#retryAt ? 'open' : 'half_open'
  }

  /**
   * Whether a call may be made now. After each pause, one trial call is allowed. The next pause starts at
   * once, because that call's request may be cancelled before it reports a result.
   */
  admits(now: number): boolean {
    const state = this.state(now)
    if (state === 'half_open') this.#retryAt = now + PAUSE_MS
    return state !== 'open'
  }

  succeeded(): void {
    this.#failures = 0
  }

  failed(now: number): void {
    this.#failures += 1
    this.#retryAt = now + PAUSE_MS
  }
}
