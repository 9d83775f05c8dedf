import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import { parseExactJson } from '../../common/events/json.ts'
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
const MAX_WAIT_MS = 60_000
/** The timeout is long because one batch can create a thousand Durable Objects. */
const REQUEST_TIMEOUT_MS = 180_000
const TRANSIENT_STATUSES = new Set([429, 502, 503, 504])
const UNREACHABLE = new Set(['ECONNREFUSED', 'ENOTFOUND'])

const acknowledgement = z.object({ accepted: z.number() })
const exportPage = z.object({ events: z.array(z.unknown()), cursor: z.string().nullable() })
const errorBody = z.object({
  error: z.object({ message: z.string(), issues: z.array(z.unknown()).optional() }),
})
const eventIssues = z
  .array(z.object({ index: z.int(), field: z.string().optional(), message: z.string() }))
  .min(1)

/** The deployment stored nothing of a batch, because of the events that it names. */
export class RefusedEventsError extends Error {
  override readonly name = 'RefusedEventsError'
  readonly issues: z.output<typeof eventIssues>

  constructor(message: string, issues: z.output<typeof eventIssues>) {
    super(message)
    this.issues = issues
  }
}

interface Failure {
  readonly message: string
  readonly isTransient?: boolean
  readonly retryAfterMs?: number
  readonly issues?: z.output<typeof eventIssues> | undefined
}

/** A client for a deployment's events and export routes. Both are idempotent, so requests are retried. */
export class EventsEndpoint {
  readonly #options: EndpointOptions
  readonly #base: URL
  #hasAnswered = false

  constructor(options: EndpointOptions) {
    const base = URL.parse(options.url)
    if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password) {
      throw new Error('The URL must be like http://localhost:8787 or https://feeds.example.com')
    }
    // Check the key here, because the error from `fetch` would print it.
    if (!/^[ -~]+$/.test(options.apiKey.trim())) throw new Error('FRESHET_API_KEY must be one line of ASCII')
    this.#options = options
    this.#base = new URL(base.origin)
    this.#base.pathname = `${base.pathname.replace(/\/+$/, '')}/v1/`
  }

  /** Resolves only once the server has said that every event of the batch is stored. */
  async store(batch: readonly string[]): Promise<void> {
    const url = new URL('events', this.#base)
    const answer = await this.#request(url, { method: 'POST', body: requestBody(batch) })
    if (acknowledgement.safeParse(answer).data?.accepted === batch.length) return
    throw new Error(`${url} did not confirm the ${batch.length} events sent to it. Is it Freshet?`)
  }

  /** Fetches one page of an export. The empty cursor asks for the first. */
  async export(cursor: string): Promise<z.output<typeof exportPage>> {
    const url = new URL(`export?${new URLSearchParams({ cursor })}`, this.#base)
    const page = exportPage.safeParse(await this.#request(url, {})).data
    if (!page) throw new Error(`${url.origin} did not answer with events. Is it Freshet?`)
    return page
  }

  async #request(url: URL, init: RequestInit): Promise<unknown> {
    const { retryDelayMs = RETRY_DELAY_MS, onRetry } = this.#options
    for (let retry = 0; ; retry++) {
      const outcome = await this.#attempt(url, init).catch((error: unknown) => this.#networkFailure(error))
      if ('body' in outcome) return outcome.body
      const message = printable(outcome.message)
      if (outcome.issues) throw new RefusedEventsError(message, outcome.issues)
      if (!outcome.isTransient) throw new Error(message)
      if (retry === RETRIES) throw new Error(`${message} (tried ${RETRIES + 1} times)`)
      const wait = Math.min(Math.max(outcome.retryAfterMs ?? 0, retryDelayMs * 2 ** retry), MAX_WAIT_MS)
      onRetry?.(`${message}. Trying again in ${wait / 1000} s`)
      await sleep(wait)
    }
  }

  async #attempt(url: URL, init: RequestInit): Promise<Failure | { body: unknown }> {
    const response = await fetch(url, {
      ...init,
      headers: { authorization: `Bearer ${this.#options.apiKey.trim()}`, 'content-type': 'application/json' },
      redirect: 'manual',
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    })
    this.#hasAnswered = true
    const body = parseOrUndefined(await response.text())
    return response.ok ? { body } : this.#httpFailure(url, response, body)
  }

  #httpFailure(url: URL, { status, headers }: Response, body: unknown): Failure {
    if (status === 401) {
      return {
        message: `${url.origin} refused the API key. Set FRESHET_API_KEY to that deployment's key`,
      }
    }
    const { message, issues = [] } = errorBody.safeParse(body).data?.error ?? {}
    const location = headers.get('location')
    const reason = location ? `it redirects to ${location}` : (message ?? 'no reason given')
    const details = issues.slice(0, 3).map((issue) => JSON.stringify(issue))
    return {
      message: [`${url} answered ${status}: ${reason}`, ...details].join(' '),
      isTransient: TRANSIENT_STATUSES.has(status),
      issues: status === 400 ? eventIssues.safeParse(issues).data : undefined,
      retryAfterMs: Number(headers.get('retry-after')) * 1000 || undefined,
    }
  }

  #networkFailure(error: unknown): Failure {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error
    if (!(cause instanceof Error)) throw error
    const { code = '' }: NodeJS.ErrnoException = cause
    const { origin } = this.#base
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
    return parseExactJson(text)
  } catch {
    return undefined
  }
}
