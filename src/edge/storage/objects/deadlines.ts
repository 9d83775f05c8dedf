import { z } from 'zod'
import { UnavailableError } from '../../../common/errors.ts'
import type { Bindings } from './bindings.ts'

/**
 * Parses `FRESHET_TIMEOUT_MS`. The default leaves a shard time to rebuild its hot window, as it must after a
 * new model is deployed.
 */
export const readTimeout = z.coerce
  .number({ error: 'must be milliseconds above 0' })
  .positive()
  .default(10_000)

/** How long to wait for a read that has a fallback, such as one from a cache, a replica or a copy in KV. */
export function softTimeout({ FRESHET_TIMEOUT_MS }: Bindings): number {
  return readTimeout.parse(FRESHET_TIMEOUT_MS || undefined) / 10
}

/** Rejects if `work` has not settled within `ms` milliseconds. The work itself is not cancelled. */
export function within<T>(ms: number, name: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new UnavailableError(`${name} did not answer within ${ms} ms`)), ms)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
