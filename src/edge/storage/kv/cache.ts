import { base64url } from 'jose'
import type { Cache } from '../../../engine/core/context.ts'
import type { Position } from '../../../engine/core/reading/cursor.ts'
import type { Bindings } from '../objects/bindings.ts'
import { softTimeout, within } from '../objects/deadlines.ts'

/** KV keeps nothing for less, so a value carries its own expiry too. */
const MIN_TTL_SECONDS = 60

interface Entry {
  readonly value: Position
  readonly expiresAt: number
}

/** A cache on KV for one request. Keys of different scopes never meet. A KV that fails or is slow is only a miss. */
export class KvCache implements Cache {
  readonly #bindings: Bindings
  readonly #scope: string
  readonly #defer: (work: Promise<unknown>) => void
  /** A page may take several reads of one key, and KV takes one write a second. */
  readonly #known = new Map<string, Promise<Position | undefined>>()
  readonly #written = new Set<string>()

  constructor(bindings: Bindings, scope: string, defer: (work: Promise<unknown>) => void) {
    this.#bindings = bindings
    this.#scope = scope
    this.#defer = defer
  }

  get<T extends Position>(key: string): Promise<T | undefined> {
    const value = this.#known.get(key) ?? this.#read(key).catch(() => undefined)
    this.#known.set(key, value)
    return value as Promise<T | undefined>
  }

  put(key: string, value: Position, lifetime: number): void {
    this.#known.set(key, Promise.resolve(value))
    if (this.#written.has(key)) return
    this.#written.add(key)
    this.#defer(
      this.#write(key, value, lifetime).catch((error) => console.warn('A cache write failed', error)),
    )
  }

  async #read(key: string): Promise<Position | undefined> {
    const reading = this.#bindings.FRESHET_KV.get<Entry>(await this.#storedKey(key), 'json')
    const entry = await within(softTimeout(this.#bindings), 'KV', reading)
    return entry && entry.expiresAt > Date.now() ? entry.value : undefined
  }

  async #write(key: string, value: Position, lifetime: number): Promise<void> {
    const entry: Entry = { value, expiresAt: Date.now() + lifetime }
    const expirationTtl = Math.max(MIN_TTL_SECONDS, Math.ceil(lifetime / 1000))
    await this.#bindings.FRESHET_KV.put(await this.#storedKey(key), JSON.stringify(entry), { expirationTtl })
  }

  /** A hash that cannot be made to collide, since a collision would pass one viewer's list to another. */
  async #storedKey(key: string): Promise<string> {
    const digest = await crypto.subtle.digest(
      'SHA-256',
      new TextEncoder().encode(JSON.stringify([this.#scope, key])),
    )
    return `cache/1/${base64url.encode(new Uint8Array(digest))}`
  }
}
