/** Gives the viewer's JWT. `refresh` says that the last one was refused, so a cached one will not do. */
export type TokenSource = (request: { refresh: boolean }) => string | Promise<string>

/** Keeps a token until it is refused, and asks for the next only once, however many requests wait for it. */
export class Tokens {
  readonly #source: TokenSource
  #current: Promise<string> | undefined
  #wasRefused = false

  constructor(source: TokenSource) {
    this.#source = source
  }

  current(): Promise<string> {
    this.#current ??= this.#ask()
    return this.#current
  }

  /** Takes what `current` gave, since another request may have replaced that token already. */
  refuse(token: Promise<string>): void {
    if (this.#current !== token) return
    this.#current = undefined
    this.#wasRefused = true
  }

  #ask(): Promise<string> {
    const asking = Promise.resolve({ refresh: this.#wasRefused }).then(this.#source)
    // The source may be offline, and that must not be remembered.
    asking.catch(() => {
      this.#current = undefined
    })
    return asking
  }
}
