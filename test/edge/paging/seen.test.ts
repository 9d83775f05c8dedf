import { describe, expect, it } from 'vitest'
import { hashPair } from '../../../src/common/hash.ts'
import { bloomAdd } from '../../../src/edge/storage/seen/bloom.ts'
import { call, ids, idsIn, send } from '../../workerd/harness/api.ts'
import { follow, post, posts, range, repost, seen } from '../../workerd/harness/events.ts'

function filterOf(postIds) {
  const filter = { bits: new Uint8Array(128), hashes: 7 }
  for (const id of postIds) bloomAdd(filter, hashPair(id))
  return { ...filter, bits: Buffer.from(filter.bits).toString('base64') }
}

describe('what a client sends as seen', () => {
  it.each(['?viewer=reader', ''])(
    'is left out, by id or by Bloom filter, on later pages too (%s)',
    async (query) => {
      await send(posts('p', 8))
      const read = async (body) => (await call(`/v1/feeds/for-you${query}`, { body })).json
      const first = await read({ limit: 2, seen_ids: ['p0'], bloom_filters: [filterOf(['p2'])] })
      const second = await read({ cursor: first.cursor, seen_ids: ['p4'], bloom_filters: [filterOf(['p6'])] })
      expect(idsIn([first, second])).toEqual(['p1', 'p3', 'p5', 'p7'])
    },
  )

  it.each([
    [{ bits: 'not base64!', hashes: 3 }, 'bits'],
    [{ bits: '', hashes: 3 }, 'bits'],
    [{ bits: 'AAAA', hashes: 0 }, 'hashes'],
    [{ bits: 'A'.repeat(100_000), hashes: 3 }, 'bits'],
  ])('names the field of a bad filter (%#)', async (filter, field) => {
    const { status, json } = await call('/v1/feeds/for-you', { body: { bloom_filters: [filter] } })
    expect([status, json.error.issues[0].field]).toEqual([400, `bloom_filters.0.${field}`])
  })
})

describe('stored seen posts', () => {
  const scrollPast = (prefix, count) =>
    send(
      seen(
        'reader',
        range(count).map((n) => `${prefix}${n}`),
      ),
    )

  it('stay seen for 20,000 more, and are forgotten after 25,000', async () => {
    await send(post('p', 'a'), seen('reader', ['p']))
    await scrollPast('a', 10_000)
    await scrollPast('b', 10_000)
    expect(await ids('for-you', 'reader')).toEqual([])
    await scrollPast('c', 5100)
    expect(await ids('for-you', 'reader')).toEqual(['p'])
  })

  it('cover an original that was seen as a repost, and a repost of a seen original', async () => {
    await send(
      posts('p', 2),
      follow('reader', 'friend'),
      repost('r0', 'friend', 'p0'),
      repost('r1', 'friend', 'p1'),
    )
    await send(seen('reader', ['r0', 'p1']))
    expect(await ids('for-you', 'reader')).toEqual([])
  })

  it('do not include what was only served, so a refresh may show it again', async () => {
    await send(posts('p', 3))
    expect(await ids('for-you', 'reader', 2)).toEqual(await ids('for-you', 'reader', 2))
  })
})
