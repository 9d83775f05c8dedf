export type BreakerState = 'closed' | 'open' | 'half_open'

const FAILURES_TO_OPEN = 3
const PAUSE = 5000

/** Stops calls to an endpoint that keeps failing, so that pages do not each wait for its deadline. */
export class CircuitBreaker {
  #failures = 0
  #retryAt = 0

  state(now: number): BreakerState {
    if (this.#failures < FAILURES_TO_OPEN) return 'closed'
    return now < this.#retryAt ? 'open' : 'half_open'
  }

  /** After each pause one call is let through. It starts the next pause, since it may never report back. */
  admits(now: number): boolean {
    const state = this.state(now)
    if (state === 'half_open') this.#retryAt = now + PAUSE
    return state !== 'open'
  }

  succeeded(): void {
    this.#failures = 0
  }

  failed(now: number): void {
    this.#failures += 1
    this.#retryAt = now + PAUSE
  }
}
