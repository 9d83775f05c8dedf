import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import { printable } from './printable.ts'
import { requestBody } from './wire.ts'

export interface EndpointOptions {
  /** Where Freshet runs, such as `http://localhost:8787`. */
  url: string
  apiKey: string
  /** The wait before the first retry. It doubles each time. */
  retryDelayMs?: number
  onRetry?: (message: string) => void
}

const RETRIES = 6
const RETRY_DELAY_MS = 500
const LONGEST_WAIT_MS = 60_000
/** One batch can create a thousand Durable Objects. */
const REQUEST_TIMEOUT_MS = 180_000
const TRANSIENT_STATUSES = new Set([429, 502, 503, 504])
const UNREACHABLE = new Set(['ECONNREFUSED', 'ENOTFOUND'])

const acknowledgement = z.object({ accepted: z.number() })
const refusal = z.object({
  error: z.object({ message: z.string(), issues: z.array(z.unknown()).optional() }),
})

interface Failure {
  readonly message: string
  readonly isTransient?: boolean
  readonly retryAfterMs?: number
}

/** `POST /v1/events` on one deployment. Sending a batch twice changes nothing, so retries are safe. */
export class EventsEndpoint {
  readonly #options: EndpointOptions
  readonly #url: URL
  #hasAnswered = false

  constructor(options: EndpointOptions) {
    const base = URL.parse(options.url)
    if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password) {
      throw new Error('The URL must be like http://localhost:8787 or https://feeds.example.com')
    }
    // `fetch` would quote the key in its own complaint.
    if (!/^[ -~]+$/.test(options.apiKey.trim())) throw new Error('FRESHET_API_KEY must be one line of ASCII')
    this.#options = options
    this.#url = new URL(base.origin)
    this.#url.pathname = `${base.pathname.replace(/\/+$/, '')}/v1/events`
  }

  /** Resolves only once the server has said that every event of the batch is stored. */
  async store(batch: readonly string[]): Promise<void> {
    const { retryDelayMs = RETRY_DELAY_MS, onRetry } = this.#options
    for (let retry = 0; ; retry++) {
      const failure = await this.#attempt(batch).catch((error: unknown) => this.#networkFailure(error))
      if (!failure) return
      const message = printable(failure.message)
      if (!failure.isTransient) throw new Error(message)
      if (retry === RETRIES) throw new Error(`${message} (tried ${RETRIES + 1} times)`)
      const wait = Math.min(Math.max(failure.retryAfterMs ?? 0, retryDelayMs * 2 ** retry), LONGEST_WAIT_MS)
      onRetry?.(`${message}. Trying again in ${wait / 1000} s`)
      await sleep(wait)
    }
  }

  async #attempt(batch: readonly string[]): Promise<Failure | undefined> {
    const response = await fetch(this.#url, {
      method: 'POST',
      headers: { authorization: `Bearer ${this.#options.apiKey.trim()}`, 'content-type': 'application/json' },
      body: requestBody(batch),
      redirect: 'manual',
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    })
    this.#hasAnswered = true
    const body = parseOrUndefined(await response.text())
    if (!response.ok) return this.#refusal(response, body)
    if (acknowledgement.safeParse(body).data?.accepted === batch.length) return undefined
    return { message: `${this.#url} did not confirm the ${batch.length} events sent to it. Is it Freshet?` }
  }

  #refusal({ status, headers }: Response, body: unknown): Failure {
    if (status === 401) {
      return {
        message: `${this.#url.origin} refused the API key. Set FRESHET_API_KEY to that deployment's key`,
      }
    }
    const { message, issues = [] } = refusal.safeParse(body).data?.error ?? {}
    const location = headers.get('location')
    const reason = location ? `it redirects to ${location}` : (message ?? 'no reason given')
    const details = issues.slice(0, 3).map((issue) => JSON.stringify(issue))
    return {
      message: [`${this.#url} answered ${status}: ${reason}`, ...details].join(' '),
      isTransient: TRANSIENT_STATUSES.has(status),
      retryAfterMs: Number(headers.get('retry-after')) * 1000 || undefined,
    }
  }

  #networkFailure(error: unknown): Failure {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error
    if (!(cause instanceof Error)) throw error
    const { code = '' }: NodeJS.ErrnoException = cause
    const { origin } = this.#url
    if (!UNREACHABLE.has(code)) {
      return { message: `The request to ${origin} failed: ${cause.message || code}`, isTransient: true }
    }
    // A server that has answered before may be restarting. One that never has is a wrong address.
    return {
      message: `Nothing is listening at ${origin}. Check the URL, and that Freshet is running`,
      isTransient: this.#hasAnswered,
    }
  }
}

function parseOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
