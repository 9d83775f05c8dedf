import { expect, it } from 'vitest'
import { createApp } from '../../../src/edge/http/app.ts'
import { OPERATIONS } from '../../../src/edge/http/openapi/operations.ts'

/** The console's own routes are no part of the API. */
const UNLISTED = /^(\/v1)?\/console|^\/openapi.json$/

it('describes every route in the OpenAPI document', () => {
  const routes = createApp()
    .routes.filter(({ method, path }) => method !== 'ALL' && !UNLISTED.test(path))
    .map(({ method, path }) => `${method.toLowerCase()} ${path.replace(/:(\w+)(\{.*\})?/g, '{$1}')}`)
  expect(new Set(routes)).toEqual(new Set(OPERATIONS.map(({ method, path }) => `${method} ${path}`)))
})
