import { createRemoteJWKSet, errors, type JWTVerifyGetKey, jwtVerify } from 'jose'
import { messageOf, UnavailableError } from '../core/errors.ts'
import { id } from '../events/values.ts'
import { ApiError } from './errors.ts'
import type { Settings } from './settings.ts'

export type Caller =
  { readonly role: 'backend' | 'signed_out' } | { readonly role: 'viewer'; readonly viewerId: string }

const SECRET_ALGORITHMS = ['HS256', 'HS384', 'HS512']
const JWKS_ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
]

const encoder = new TextEncoder()

/** Tells who is calling from the `Authorization` header. */
export class Authenticator {
  readonly #settings: Settings
  readonly #jwks: JWTVerifyGetKey | undefined
  readonly #algorithms: string[]

  constructor(settings: Settings) {
    const { FRESHET_JWKS_URL: url, FRESHET_JWT_SECRET: secret } = settings
    this.#settings = settings
    this.#jwks = url === undefined ? undefined : createRemoteJWKSet(new URL(url))
    this.#algorithms = [...(secret ? SECRET_ALGORITHMS : []), ...(url ? JWKS_ALGORITHMS : [])]
  }

  async identify(header: string | undefined): Promise<Caller> {
    if (header === undefined) return { role: 'signed_out' }
    const credential = /^Bearer +(.+)$/i.exec(header)?.[1]
    if (credential === undefined)
      throw unauthorized('The Authorization header must be "Bearer" and a credential')
    if (await isSame(credential, this.#settings.FRESHET_API_KEY)) return { role: 'backend' }
    return { role: 'viewer', viewerId: await this.#subjectOf(credential) }
  }

  async #subjectOf(token: string): Promise<string> {
    const { payload } = await jwtVerify(token, this.#keyFor, {
      algorithms: this.#algorithms,
      requiredClaims: ['sub', 'exp'],
      issuer: this.#settings.FRESHET_JWT_ISSUER,
      audience: this.#settings.FRESHET_JWT_AUDIENCE,
    }).catch((error) => {
      if (error instanceof UnavailableError) throw error
      throw unauthorized(`The credential is neither the API key nor a valid token: ${messageOf(error)}`)
    })
    const subject = id.safeParse(payload.sub)
    if (!subject.success) throw unauthorized('The "sub" of the token is not a valid id')
    return subject.data
  }

  /** The algorithm picks the kind of key, so a public key can never be taken for a shared secret. */
  readonly #keyFor: JWTVerifyGetKey = async (header, token) => {
    if (!this.#jwks || SECRET_ALGORITHMS.includes(header.alg))
      return encoder.encode(this.#settings.FRESHET_JWT_SECRET)
    try {
      return await this.#jwks(header, token)
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys)
        throw cause
      // Not a 401: the token may be good, and a phone should not sign its user out over this.
      throw new UnavailableError('The keys at FRESHET_JWKS_URL could not be fetched', { cause })
    }
  }
}

/** In constant time. Hashing first hides the length too. */
async function isSame(given: string, expected: string): Promise<boolean> {
  const hash = (text: string): Promise<ArrayBuffer> => crypto.subtle.digest('SHA-256', encoder.encode(text))
  return crypto.subtle.timingSafeEqual(await hash(given), await hash(expected))
}

export function unauthorized(message: string): ApiError {
  return new ApiError(401, 'unauthorized', message)
}

export function forbidden(message: string): ApiError {
  return new ApiError(403, 'forbidden', message)
}

export function requireBackend({ role }: Caller): void {
  if (role === 'signed_out') throw unauthorized('This route takes the API key')
  if (role === 'viewer') throw forbidden("This route takes the API key, not a viewer's token")
}
