import { z } from 'zod'
import { UnavailableError } from '../../../common/errors.ts'
import type { Bindings } from './bindings.ts'

/** `FRESHET_TIMEOUT_MS`. Long enough for a shard to build its hot window again, as it does after a new model. */
export const readTimeout = z.coerce
  .number({ error: 'must be milliseconds above 0' })
  .positive()
  .default(10_000)

/** How long a read waits for what it can do without: a cache, a replica, a copy in KV. */
export function softTimeout({ FRESHET_TIMEOUT_MS }: Bindings): number {
  return readTimeout.parse(FRESHET_TIMEOUT_MS || undefined) / 10
}

/** Stops waiting for `work`, which goes on. */
export function within<T>(ms: number, name: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new UnavailableError(`${name} did not answer within ${ms} ms`)), ms)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
