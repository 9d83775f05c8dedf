import { base64url } from 'jose'
import type { Cache } from '../../../engine/core/context.ts'
import type { Position } from '../../../engine/core/reading/cursor.ts'
import type { Bindings } from '../objects/bindings.ts'
import { softTimeout, within } from '../objects/deadlines.ts'

/** KV's shortest expiry. An entry also stores its own expiry time, so that shorter lifetimes work. */
const MIN_TTL_SECONDS = 60

interface Entry {
  readonly value: Position
  readonly expiresAt: number
}

/** One request's access to a cache in KV. Each scope has its own keys. A failed or slow read counts as a miss. */
export class KvCache implements Cache {
  readonly #bindings: Bindings
  readonly #scope: string
  readonly #defer: (work: Promise<unknown>) => void
  /** What this request has read or written, because one page may read the same key several times. */
  readonly #values = new Map<string, Promise<Position | undefined>>()
  /** A request writes each key at most once, because KV allows one write to a key per second. */
  readonly #writtenKeys = new Set<string>()

  constructor(bindings: Bindings, scope: string, defer: (work: Promise<unknown>) => void) {
    this.#bindings = bindings
    this.#scope = scope
    this.#defer = defer
  }

  get<T extends Position>(key: string): Promise<T | undefined> {
    const value = this.#values.get(key) ?? this.#read(key).catch(() => undefined)
    this.#values.set(key, value)
    return value as Promise<T | undefined>
  }

  put(key: string, value: Position, lifetime: number): void {
    this.#values.set(key, Promise.resolve(value))
    if (this.#writtenKeys.has(key)) return
    this.#writtenKeys.add(key)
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

  /**
   * Hashes the scope and the key with SHA-256. A weaker hash could collide and show one viewer's list to
   * another.
   */
  async #storedKey(key: string): Promise<string> {
    const digest = await crypto.subtle.digest(
      'SHA-256',
      new TextEncoder().encode(JSON.stringify([this.#scope, key])),
    )
    return `cache/1/${base64url.encode(new Uint8Array(digest))}`
  }
}
