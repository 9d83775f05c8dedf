import type { ErrorBody, Issue } from '../../common/api/error.ts'

type Problem = ErrorBody['error']

/** A request that failed. `code` is the API's own, or `network`, `timeout` or `bad_response`. */
export class FreshetError extends Error {
  override readonly name = 'FreshetError'
  readonly code: string
  /** The HTTP status, or 0 if there was no response. */
  readonly status: number
  readonly issues: readonly Issue[]
  /** The response's `Retry-After` in milliseconds, or 0 if it had none. */
  readonly retryAfterMs: number

  constructor({ code, message, issues = [] }: Problem, status = 0, retryAfterMs = 0) {
    super(message)
    this.code = code
    this.status = status
    this.issues = issues
    this.retryAfterMs = retryAfterMs
  }

  /** Whether the same request may succeed a little later. */
  get isTemporary(): boolean {
    if (this.code === 'not_configured') return false
    return this.status < 400 || this.status >= 500 || this.status === 408 || this.status === 429
  }
}
