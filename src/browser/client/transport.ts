import type { ErrorBody } from '../../common/api/error.ts'
import { FreshetError } from './error.ts'
import { type TokenSource, Tokens } from './tokens.ts'

export interface TransportOptions {
  /** Where Freshet runs, such as `https://feeds.example.com`. */
  readonly url: string
  /** The viewer's JWT, or a function that returns it. Leave it out for a signed-out reader. */
  readonly token?: string | TokenSource | undefined
  /** How many times to retry a page after a temporary failure. The default is 3. */
  readonly retries?: number | undefined
  /** How many milliseconds each attempt may take. The default is 10,000. */
  readonly timeoutMs?: number | undefined
  readonly fetch?: Fetch | undefined
}

/** The part of `fetch` that the client uses, so that the `fetch` of every platform fits this type. */
type Fetch = (url: string, init: RequestInit) => Promise<Response>

export interface Call {
  readonly path: string
  /** A call with a body is a POST, and any other is a GET. */
  readonly body?: string | undefined
  /**
   * A field that a real response must have. The status is not enough, because a Wi-Fi login page answers 200
   * too.
   */
  readonly expects: string
}

const FIRST_PAUSE_MS = 250
/**
 * The longest pause before a retry. The user is waiting, so a longer `Retry-After` is thrown for the app to
 * handle.
 */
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
        await new Promise((resolve) => setTimeout(resolve, backoffMs(error, failures, MAX_WAIT_MS)))
      }
    }
  }

  /** Sends a call once. If its token is refused, it sends it once more with a fresh token. */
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
    // Take `fetch` out of the options, because a browser throws if it is called as a method of another
    // object.
    const { url, timeoutMs = 10_000, fetch: send = fetch } = this.#options
    const headers: Record<string, string> = {}
    if (token !== undefined) headers.Authorization = `Bearer ${token}`
    if (body !== undefined) headers['Content-Type'] = 'application/json'
    // Use a timer, because React Native has no AbortSignal.timeout.
    const controller = new AbortController()
    const timer = setTimeout(() => controller.abort(), timeoutMs)
    const init = { method: body === undefined ? 'GET' : 'POST', headers, body, signal: controller.signal }
    try {
      const response = await send(url.replace(/\/+$/, '') + path, init)
      return parseResponse(response, await response.text(), expects)
    } catch (error) {
      if (error instanceof FreshetError) throw error
      const code = controller.signal.aborted ? 'timeout' : 'network'
      throw new FreshetError({ code, message: `Freshet at ${url} did not answer: ${error}` })
    } finally {
      clearTimeout(timer)
    }
  }
}

/**
 * Exponential backoff, added to any `Retry-After`. The jitter keeps phones that failed together from retrying
 * together.
 */
export function backoffMs(error: unknown, earlierFailures: number, longestMs: number): number {
  const retryAfter = error instanceof FreshetError ? error.retryAfterMs : 0
  const backoff = Math.min(FIRST_PAUSE_MS * 2 ** earlierFailures, longestMs)
  const jitter = 0.5 + Math.random() / 2
  return retryAfter + backoff * jitter
}

function parseResponse<T>({ ok, status, headers }: Response, text: string, expects: string): T {
  const body = parseObject(text)
  if (ok && expects in body) return body as T
  const { error } = body as Partial<ErrorBody>
  const unrecognized = {
    code: 'bad_response',
    message: `The answer, with status ${status}, is not Freshet's`,
  }
  const retryAfterMs = 1000 * (Number(headers.get('Retry-After')) || 0)
  throw new FreshetError(error?.code ? error : unrecognized, status, retryAfterMs)
}

function parseObject(text: string): object {
  try {
    return Object(JSON.parse(text))
  } catch {
    return {}
  }
}
