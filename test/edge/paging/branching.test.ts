// One scroll is not disturbed by other answers to its cursors, or by other scrolls.
import { expect, it } from 'vitest'
import { idsIn, page, pages, send } from '../../workerd/harness/api.ts'
import { follow, idsOf, posts, range } from '../../workerd/harness/events.ts'

const WRITTEN = posts('p', 120, { author_id: 'friend' })
const ALL = idsOf(WRITTEN).sort()

it.each([
  ['for-you', 'reader'],
  ['for-you', undefined],
  ['following', 'reader'],
])('serves every post once after either answer to one cursor, in %s as %s', async (feed, viewer) => {
  await send(WRITTEN, follow('reader', 'friend'))
  const first = await page(feed, viewer, { limit: 10 })
  const short = await page(feed, viewer, { limit: 10, cursor: first.cursor })
  const long = await page(feed, viewer, { limit: 50, cursor: first.cursor })
  for (const second of [short, long]) {
    const rest = await pages(feed, viewer, 40, second.cursor)
    expect(idsIn([first, second, ...rest]).sort()).toEqual(ALL)
  }
})

it('goes on with paused scrolls after 170 refreshes on another device', async () => {
  await send(WRITTEN.slice(0, 12))
  const read = (cursor) => page('for-you', 'reader', { limit: 3, cursor })
  const [onFirstPage, start] = [await read(), await read()]
  const scrolls = [[onFirstPage], [start, await read(start.cursor)]]
  for (const _ of range(17)) await Promise.all(range(10).map(() => read()))
  for (const served of scrolls) {
    const rest = await pages('for-you', 'reader', 20, served.at(-1).cursor)
    expect(idsIn([...served, ...rest]).sort()).toEqual(idsOf(WRITTEN.slice(0, 12)).sort())
  }
})
