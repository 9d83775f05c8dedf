import type { ErrorBody } from '../../common/api/error.ts'
import { FreshetError } from './error.ts'
import { type TokenSource, Tokens } from './tokens.ts'

export interface TransportOptions {
  /** Where Freshet runs, such as `https://feeds.example.com`. */
  readonly url: string
  /** Leave it out for a signed-out reader. */
  readonly token?: string | TokenSource | undefined
  /** How often a page is asked for again after a temporary failure. 3 by default. */
  readonly retries?: number | undefined
  /** For each attempt. 10,000 by default. */
  readonly timeoutMs?: number | undefined
  readonly fetch?: Fetch | undefined
}

/** As much of `fetch` as is used, so that the types of every platform fit. */
type Fetch = (url: string, init: RequestInit) => Promise<Response>

export interface Call {
  readonly path: string
  /** Makes it a POST. */
  readonly body?: string | undefined
  /** A field of every real answer. A Wi-Fi login page answers 200 too. */
  readonly expects: string
}

const FIRST_PAUSE_MS = 250
/** Somebody is looking at a spinner, so a longer wait is the app's to decide. */
const MAX_WAIT_MS = 10_000

/** Makes requests. Every route is safe to repeat: a cursor gives the same page, and events carry their time. */
export class Transport {
  readonly #options: TransportOptions
  readonly #tokens: Tokens | undefined

  constructor(options: TransportOptions) {
    const { token } = options
    this.#options = options
    if (token !== undefined) this.#tokens = new Tokens(typeof token === 'string' ? () => token : token)
  }

  async sendWithRetries<T>(call: Call): Promise<T> {
    const { retries = 3 } = this.#options
    for (let failures = 0; ; failures++) {
      try {
        return await this.send<T>(call)
      } catch (error) {
        if (!(error instanceof FreshetError) || !error.isTemporary) throw error
        if (failures >= retries || error.retryAfterMs > MAX_WAIT_MS) throw error
        await new Promise((resolve) => setTimeout(resolve, pauseAfter(error, failures, MAX_WAIT_MS)))
      }
    }
  }

  /** One attempt, and a second with a fresh token if the first is refused. */
  async send<T>(call: Call): Promise<T> {
    const tokens = this.#tokens
    if (!tokens) return this.#exchange(call)
    const token = tokens.current()
    try {
      return await this.#exchange(call, await token)
    } catch (error) {
      if (!(error instanceof FreshetError) || error.status !== 401) throw error
      tokens.refuse(token)
      return this.#exchange(call, await tokens.current())
    }
  }

  async #exchange<T>({ path, body, expects }: Call, token?: string): Promise<T> {
    // Called without a receiver, since a browser's fetch refuses any but the window.
    const { url, timeoutMs = 10_000, fetch: send = fetch } = this.#options
    const headers: Record<string, string> = {}
    if (token !== undefined) headers.Authorization = `Bearer ${token}`
    if (body !== undefined) headers['Content-Type'] = 'application/json'
    // React Native has no AbortSignal.timeout.
    const controller = new AbortController()
    const timer = setTimeout(() => controller.abort(), timeoutMs)
    const init = { method: body === undefined ? 'GET' : 'POST', headers, body, signal: controller.signal }
    try {
      const response = await send(url.replace(/\/+$/, '') + path, init)
      return answerOf(response, await response.text(), expects)
    } catch (error) {
      if (error instanceof FreshetError) throw error
      const code = controller.signal.aborted ? 'timeout' : 'network'
      throw new FreshetError({ code, message: `Freshet at ${url} did not answer: ${error}` })
    } finally {
      clearTimeout(timer)
    }
  }
}

/** Doubles with each failure. The chance in it keeps phones that failed together from returning together. */
export function pauseAfter(error: unknown, earlierFailures: number, longestMs: number): number {
  const asked = error instanceof FreshetError ? error.retryAfterMs : 0
  return asked + Math.min(FIRST_PAUSE_MS * 2 ** earlierFailures, longestMs) * (0.5 + Math.random() / 2)
}

function answerOf<T>({ ok, status, headers }: Response, text: string, expects: string): T {
  const body = objectIn(text)
  if (ok && expects in body) return body as T
  const { error } = body as Partial<ErrorBody>
  const foreign = { code: 'bad_response', message: `The answer, with status ${status}, is not Freshet's` }
  const retryAfterMs = 1000 * (Number(headers.get('Retry-After')) || 0)
  throw new FreshetError(error?.code ? error : foreign, status, retryAfterMs)
}

function objectIn(text: string): object {
  try {
    return Object(JSON.parse(text))
  } catch {
    return {}
  }
}
