import { base64url } from 'jose'
import { z } from 'zod'
import { LIMITS } from '../../common/events/limits.ts'
import { id, optional } from '../../common/events/values.ts'

const LIMIT_ERROR = 'must be a whole number from 1 to 100'
const MAX_FILTERS = 8
const MAX_FILTER_BYTES = 64 * 1024
const TOO_LARGE = `must decode to at most ${MAX_FILTER_BYTES} bytes`

function digitsAsNumber(value: unknown): unknown {
  return typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value
}

/** Matches standard or URL-safe base64, with or without padding. */
const BASE64 = /^[\w+/-]+={0,2}$/

const bits = z
  .string('must be base64')
  .max(Math.ceil(MAX_FILTER_BYTES / 3) * 4, { error: TOO_LARGE, abort: true })
  .refine((text) => BASE64.test(text) && text.replaceAll('=', '').length % 4 !== 1, 'must be base64')
  .transform((text) => base64url.decode(text.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')))
  .refine(({ length }) => length <= MAX_FILTER_BYTES, TOO_LARGE)

export const bloomFilter = z.strictObject({
  bits,
  hashes: z.int('must be a whole number from 1 to 32').min(1).max(32),
})

/** Clients often send an empty token for the first page. */
const token = optional(z.string('must be a string').transform((text) => text || undefined))

/** The parameters that say which page to read. They may come in a query string or in a body. */
export const pageParams = z.object({
  viewer: optional(id),
  limit: optional(z.preprocess(digitsAsNumber, z.int(LIMIT_ERROR).min(1).max(100))),
  cursor: token,
})

/** A feed can also be asked for only what is new. */
export const feedParams = pageParams.extend({ since: token })

export const viewerParams = pageParams.pick({ viewer: true })

export const countParams = viewerParams.extend({ since: z.string('is required').min(1, 'is required') })

/** Values for the `$name` keys of a template. */
export const templateParams = optional(
  z.record(z.string(), z.union([id, z.array(id)], 'must be an id or a list of ids')),
)

export const pageBody = z.strictObject({
  ...feedParams.shape,
  params: templateParams,
  seen_ids: optional(z.array(id).max(LIMITS.seenIds, `must hold at most ${LIMITS.seenIds} ids`)),
  bloom_filters: optional(z.array(bloomFilter).max(MAX_FILTERS, `must hold at most ${MAX_FILTERS} filters`)),
})

export const DEFAULT_LIMIT = 20
