// The stream engine alone, on the template that StreamBuilder was timed on.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { parse, stringify } from 'yaml'
import { CursorTokens } from '../../src/edge/paging/cursor-token.ts'
import { firstPagePayload } from '../../src/edge/paging/scroll.ts'
import { Positions } from '../../src/engine/core/reading/cursor.ts'
import { wholeCursor } from '../../src/engine/core/reading/stream.ts'
import { compile, testContext } from '../../test/engine/harness.ts'
import { call, median, range } from './client.ts'

const PAGES = 50
const SOURCE = readFileSync('test/engine/streams/conformance/bench.yml', 'utf8')
const LAST_PAGE = /Expected page 50: (.*)/.exec(SOURCE)[1].split(' ')

const TEMPLATE = stringify(
  parse(SOURCE, (_, value) => {
    if (!value?.generate) return value
    const { prefix, count, first_ts, step } = value.generate
    return {
      _type: value._type,
      items: range(count).map((n) => ({ id: `${prefix}${n + 1}`, ts: first_ts + n * step })),
    }
  }),
)

/** The length of the cursor that the Worker gives with page 50. */
export async function cursorBytes(url) {
  let page = {}
  for (const _ of range(PAGES)) {
    page = (
      await call(`${url}/v1/preview`, {
        body: { template: TEMPLATE, viewer: 'viewer-0', cursor: page.cursor },
      })
    ).json
  }
  assert.deepEqual(
    page.items.map(({ id }) => id),
    LAST_PAGE,
  )
  return page.cursor.length
}

/** Microseconds per page in Node: for reading the template, and with opening and sealing the cursor too. */
export async function timeEngine() {
  const { root } = compile(TEMPLATE)
  const tokens = new CursorTokens(['bench'])
  const walks = []
  for (const _ of range(200)) {
    let token = await tokens.seal(firstPagePayload(Date.now()), 'bench')
    let [reading, elements] = [0, []]
    const start = performance.now()
    for (const page of range(PAGES)) {
      const bookmark = await tokens.open(token, 'bench')
      const before = performance.now()
      const positions = new Positions(bookmark.positions)
      const batch = await root.read({ count: 20, positions }, testContext())
      const next = positions.after(wholeCursor(batch)).bySlot
      reading += performance.now() - before
      token = await tokens.seal({ ...bookmark, page: page + 1, positions: next }, 'bench')
      elements = batch.elements
    }
    walks.push({ reading, whole: performance.now() - start })
    assert.deepEqual(
      elements.map(({ id }) => id),
      LAST_PAGE,
    )
  }
  const perPage = (part) => (median(walks.map((walk) => walk[part])) * 1000) / PAGES
  return { read: perPage('reading'), withCursor: perPage('whole') }
}
