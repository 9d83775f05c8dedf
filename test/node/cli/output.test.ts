import { expect, it } from 'vitest'
import { lineToShow } from '../../../src/node/cli/dev/output.ts'

const request = (fields) =>
  JSON.stringify({ method: 'GET', route: '/v1/feeds/:feed', feed: 'home', ...fields })

it.each([
  [request({ status: 200 }), undefined],
  [
    request({ status: 200, cause: 'home/a/filters/0: boom' }),
    'GET /v1/feeds/home was degraded: home/a/filters/0: boom',
  ],
  [
    `\x1b[31m✘ [ERROR]\x1b[0m \x1b[1m${request({ status: 500, cause: 'Error: boom\n  at x' })}\x1b[0m`,
    'GET /v1/feeds/home failed with 500: Error: boom\n  at x',
  ],
  ['{"status":200,"mine":true}', '{"status":200,"mine":true}'],
  ['{ words: 3 }', '{ words: 3 }'],
])('shows what the project logs and what failed, and no other request (%#)', (line, shown) => {
  expect(lineToShow(line)).toBe(shown)
})
