/**
 * Returns the viewer's JWT. `refresh` is true if the last one was refused, so that the app must not return a
 * cached one.
 */
export type TokenSource = (request: { refresh: boolean }) => string | Promise<string>

/**
 * Caches a token until the server refuses it. It then fetches a new one once, however many requests are
 * waiting.
 */
export class Tokens {
  readonly #source: TokenSource
  #current: Promise<string> | undefined
  #wasRefused = false

  constructor(source: TokenSource) {
    this.#source = source
  }

  current(): Promise<string> {
    this.#current ??= this.#fetchToken()
    return this.#current
  }

  /** Discards a token that `current` returned, unless another request has already replaced it. */
  refuse(token: Promise<string>): void {
    if (this.#current !== token) return
    this.#current = undefined
    this.#wasRefused = true
  }

  #fetchToken(): Promise<string> {
    const pending = Promise.resolve({ refresh: this.#wasRefused }).then(this.#source)
    // Do not cache a failure, since the device may only be offline for now.
    pending.catch(() => {
      this.#current = undefined
    })
    return pending
  }
}
