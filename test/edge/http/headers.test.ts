import { describe, expect, it } from 'vitest'
import { call } from '../../workerd/harness/api.ts'

const APP = 'https://app.example.com'
const FEED = '/v1/feeds/trending'

const from = (origin, allowed, { headers, ...options } = {}) =>
  call(FEED, { settings: { FRESHET_CORS_ORIGINS: allowed }, headers: { origin, ...headers }, ...options })

const allowedOrigin = ({ headers }) => headers.get('access-control-allow-origin')

describe('CORS', () => {
  it('allows no origin until one is set', async () => {
    expect(allowedOrigin(await from(APP, undefined))).toBe(null)
  })

  it.each([
    [APP, `https://other.example.com, ${APP}`, APP],
    [APP, ['HTTPS://App.Example.com/'], APP],
    ['capacitor://localhost', 'capacitor://localhost', 'capacitor://localhost'],
    [APP, '*', '*'],
    [`${APP}.example.org`, APP, null],
  ])('answers %s under the setting %j with %s', async (origin, setting, expected) => {
    expect(allowedOrigin(await from(origin, setting))).toBe(expected)
  })

  it('answers a preflight, which has no credential', async () => {
    const asked = {
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization',
    }
    const { status, headers } = await from(APP, APP, { method: 'OPTIONS', credential: null, headers: asked })
    expect([status, Object.fromEntries(headers)]).toMatchObject([
      204,
      { 'access-control-allow-origin': APP, 'access-control-allow-headers': 'authorization' },
    ])
  })

  it('lets a page read an error, its Retry-After and its timings', async () => {
    const { status, headers } = await from(APP, APP, { credential: 'expired' })
    expect([status, Object.fromEntries(headers)]).toMatchObject([
      401,
      {
        'access-control-allow-origin': APP,
        'access-control-expose-headers': 'Retry-After,Server-Timing',
        'timing-allow-origin': APP,
        vary: 'Origin',
      },
    ])
  })

  it('names a setting that is not an origin', async () => {
    const { status, json } = await from(APP, 'app.example.com')
    expect([status, json.error.message]).toEqual([
      503,
      expect.stringContaining('FRESHET_CORS_ORIGINS must be'),
    ])
  })
})

it.each([
  [FEED, 'private, no-store'],
  ['/health', 'private, no-store'],
  ['/v1/feeds/following', 'no-store'],
  ['/nothing', 'no-store'],
  ['/openapi.json', 'public, max-age=300'],
])('answers %s with Cache-Control: %s', async (path, expected) => {
  expect((await call(path, { credential: null })).headers.get('cache-control')).toBe(expected)
})

it('says in Server-Timing where the time went, also for an error', async () => {
  const names = ({ headers }) => headers.get('server-timing').replace(/;dur=[\d.]+/g, '')
  expect(names(await call(FEED))).toBe('auth, feed, total')
  expect(names(await call('/v1/events', { body: { events: [] } }))).toBe('auth, store, total')
  expect(names(await call(FEED, { credential: 'wrong' }))).toBe('auth, total')
})
