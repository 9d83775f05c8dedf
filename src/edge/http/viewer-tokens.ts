import { createRemoteJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from 'jose'
import { UnavailableError } from '../../common/errors.ts'
import type { Settings } from './settings.ts'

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

/**
 * How long a verified token is cached, since a phone sends the same one with many requests. A key that is
 * withdrawn from the JWKS therefore works for this much longer.
 */
const CACHE_TTL_MS = 60_000
const MAX_CACHED_TOKENS = 2000

/** Verifies JWTs against the shared secret, the previous shared secret, and the public keys of the JWKS. */
export class ViewerTokens {
  readonly #settings: Settings
  readonly #jwks: JWTVerifyGetKey | undefined
  readonly #algorithms: string[]
  /**
   * Imported keys, by algorithm and secret. They are cached because an import takes as long as a signature
   * check.
   */
  readonly #keys = new Map<string, CryptoKey>()
  /** Recently verified tokens, oldest first. */
  readonly #verified = new Map<string, { readonly subject: unknown; readonly until: number }>()

  constructor(settings: Settings) {
    const { FRESHET_JWKS_URL: url, FRESHET_JWT_SECRET: secret } = settings
    this.#settings = settings
    const options = { timeoutDuration: settings.FRESHET_TIMEOUT_MS / 2 }
    this.#jwks = url === undefined ? undefined : createRemoteJWKSet(new URL(url), options)
    this.#algorithms = [...(secret ? SECRET_ALGORITHMS : []), ...(url ? JWKS_ALGORITHMS : [])]
  }

  /** Returns the token's `sub` claim, or throws if the token is not valid. */
  async subjectOf(token: string): Promise<unknown> {
    const known = this.#verified.get(token)
    if (known && Date.now() < known.until) return known.subject
    this.#verified.delete(token)
    const { sub: subject, exp = 0 } = await this.#verify(token)
    this.#verified.set(token, { subject, until: Math.min(exp * 1000, Date.now() + CACHE_TTL_MS) })
    if (this.#verified.size > MAX_CACHED_TOKENS)
      this.#verified.delete(this.#verified.keys().next().value ?? '')
    return subject
  }

  async #verify(token: string): Promise<JWTPayload> {
    const { FRESHET_JWT_SECRET: current, FRESHET_JWT_SECRET_PREVIOUS: previous } = this.#settings
    try {
      return await this.#verifyWith(current, token)
    } catch (error) {
      if (previous === undefined || !(error instanceof errors.JWSSignatureVerificationFailed)) throw error
      return this.#verifyWith(previous, token)
    }
  }

  async #verifyWith(secret: string | undefined, token: string): Promise<JWTPayload> {
    // The algorithm picks the kind of key, so a public key can never be taken for a shared secret.
    const keyFor: JWTVerifyGetKey = (header, input) =>
      secret !== undefined && SECRET_ALGORITHMS.includes(header.alg)
        ? this.#sharedKey(secret, header.alg)
        : this.#publicKey(header, input)
    const { payload } = await jwtVerify(token, keyFor, {
      algorithms: this.#algorithms,
      requiredClaims: ['sub', 'exp'],
      issuer: this.#settings.FRESHET_JWT_ISSUER,
      audience: this.#settings.FRESHET_JWT_AUDIENCE,
    })
    return payload
  }

  async #sharedKey(secret: string, algorithm: string): Promise<CryptoKey> {
    const name = `${algorithm} ${secret}`
    const key = this.#keys.get(name) ?? (await importSecret(secret, algorithm))
    this.#keys.set(name, key)
    return key
  }

  readonly #publicKey: JWTVerifyGetKey = async (header, input) => {
    if (!this.#jwks) throw new errors.JWKSNoMatchingKey()
    try {
      return await this.#jwks(header, input)
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys)
        throw cause
      // Answer 503 and not 401. The token may be valid, and an app should not sign its user out over this.
      throw new UnavailableError('The keys at FRESHET_JWKS_URL could not be fetched', { cause })
    }
  }
}

function importSecret(secret: string, algorithm: string): Promise<CryptoKey> {
  const hmac = { name: 'HMAC', hash: algorithm.replace('HS', 'SHA-') }
  return crypto.subtle.importKey('raw', new TextEncoder().encode(secret), hmac, false, ['verify'])
}
