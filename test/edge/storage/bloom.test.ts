import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { hashPair } from '../../../src/common/hash.ts'
import { bloomAdd, bloomHas } from '../../../src/edge/storage/seen/bloom.ts'
import { SEEN_FILTER } from '../../../src/edge/storage/viewer/seen-log.ts'

it('matches the test vectors in the docs', () => {
  const docs = readFileSync('docs/seen-posts.md', 'utf8')
  const rows = [...docs.matchAll(/^\| `(.+)` \| (\d+) \| (\d+) \| ([\d, ]+) \|$/gm)]
  expect(rows).toHaveLength(3)
  const all = { bits: new Uint8Array(16), hashes: 3 }
  for (const [, id, first, second, bits] of rows) {
    const own = { bits: new Uint8Array(16), hashes: 3 }
    expect(hashPair(id)).toEqual([Number(first), Number(second)])
    for (const filter of [own, all]) bloomAdd(filter, hashPair(id))
    const set = [...Array(128).keys()].filter((bit) => own.bits[bit >> 3] & (1 << (bit % 8)))
    expect(new Set(set)).toEqual(new Set(bits.split(', ').map(Number)))
  }
  expect(docs).toContain(`"bits": "${Buffer.from(all.bits).toString('base64')}"`)
})

it('forgets nothing, and errs on fewer than 1 in 2,000 posts with every generation full', () => {
  const filters = Array.from({ length: SEEN_FILTER.sealedGenerations + 1 }, (_, generation) => {
    const filter = { bits: new Uint8Array(SEEN_FILTER.bytes), hashes: SEEN_FILTER.hashes }
    const pairs = Array.from({ length: SEEN_FILTER.capacity }, (_, n) => hashPair(`seen-${generation}-${n}`))
    for (const pair of pairs) bloomAdd(filter, pair)
    expect(pairs.every((pair) => bloomHas(filter, pair))).toBe(true)
    return filter
  })
  const unseen = Array.from({ length: 400_000 }, (_, n) => hashPair(`unseen-${n}`))
  const mistaken = unseen.filter((pair) => filters.some((filter) => bloomHas(filter, pair)))
  expect(mistaken.length / unseen.length).toBeLessThan(1 / 2000)
})
