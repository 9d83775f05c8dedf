import { describe, expect, it } from 'vitest'
import { newWorld, page, previewIds, scrollIds, send } from '../../workerd/harness/api.ts'
import {
  ago,
  DAY,
  deletePost,
  follow,
  idsOf,
  like,
  post,
  posts,
  range,
} from '../../workerd/harness/events.ts'
import { rowsDuring, shardObject } from '../../workerd/harness/objects.ts'

const tagged = (tag, limit = 100) => scrollIds('tag', undefined, { tag, limit })

it('takes tags and hashtags alike, whatever their case, form or #', async () => {
  await send(
    post('ancient', 'ann', { tags: ['CAFÉ'], created_at: ago(3000 * DAY) }),
    post('marked', 'ann', { tags: ['#café'] }),
    post('written', 'ann', { text: 'At the #Cafe\u0301.' }),
    post('other', 'ann', { text: 'café #cafés example.com/#café' }),
  )
  for (const tag of ['café', '#CAFÉ']) expect(await tagged(tag)).toEqual(['written', 'marked', 'ancient'])
  expect(await tagged('#')).toEqual([])
})

it.each([
  ['without replicas', {}],
  ['with replicas', { FRESHET_REPLICAS: 'enam' }],
])('follows edits and deletions, %s', async (_, settings) => {
  newWorld(settings)
  await send(posts('p', 4, { tags: ['a'] }))
  expect(await tagged('a')).toEqual(['p0', 'p1', 'p2', 'p3'])
  await send(post('p0', 'ann', { text: '#b' }), deletePost('p1'))
  await send(post('p3', 'ann', { tags: ['a', 'b'], created_at: ago(0) }))
  expect(await tagged('a')).toEqual(['p3', 'p2'])
  expect(await tagged('b')).toEqual(['p3', 'p0'])
})

it('gives a post with several of the wanted tags once', async () => {
  const choices = [['a'], ['b'], ['a', 'b', 'c'], ['c']]
  const written = posts('p', 40).map((own, n) => ({ ...own, tags: choices[n % 4] }))
  await send(written)
  const expected = idsOf(written.filter((_, n) => n % 4 < 3))
  for (const limit of [3, 100]) expect(await tagged(['a', 'b'], limit)).toEqual(expected)
})

describe('within a tag', () => {
  async function sendCatsAndDogs() {
    const written = [...posts('cat', 3, { tags: ['cats'] }), ...posts('dog', 20, { tags: ['dogs'] })]
    await send(written.flatMap((own) => [own, like('fan', own.id), follow('reader', own.author_id)]))
  }

  it('For You and Trending rank only its posts', async () => {
    await sendCatsAndDogs()
    await send(range(5).map((n) => like(`fan${n}`, 'cat2')))
    const cats = ['cat0', 'cat1', 'cat2']
    for (const viewer of ['reader', undefined]) {
      expect((await scrollIds('for-you', viewer, { tag: 'Cats' })).sort()).toEqual(cats)
      const trending = await scrollIds('trending', viewer, { tag: 'Cats' })
      expect([trending[0], trending.toSorted()]).toEqual(['cat2', cats])
    }
    expect(await scrollIds('trending', undefined)).toHaveLength(23)
  })

  it.each([
    [{ _type: 'InNetworkSource' }, ['cat0', 'cat1', 'cat2']],
    [{ _type: 'TwoTowerSource' }, ['cat0', 'cat1', 'cat2']],
    [{ _type: 'SimilarPostsSource', post_id: 'cat0' }, ['cat1', 'cat2']],
    [{ _type: 'AuthorPostsSource', author_id: '$authors' }, ['cat1']],
  ])('%o finds only its posts', async (source, expected) => {
    await sendCatsAndDogs()
    await send(like('reader', 'dog0'))
    const body = { viewer: 'reader', params: { authors: ['cat-author1', 'dog-author1'] } }
    expect((await previewIds({ ...source, tags: ['cats'] }, body)).sort()).toEqual(expected)
  })
})

it('leads from each topic to its posts', async () => {
  await send(posts('p', 3, { text: '#İstanbul', tags: ['Board Games', '## Go'] }))
  const { items } = await page('topics', undefined)
  expect(items).toHaveLength(3)
  for (const { id, data } of items) {
    for (const tag of [id, data.topic]) expect(await tagged(tag), tag).toEqual(['p0', 'p1', 'p2'])
  }
})

describe('among very many posts', () => {
  const MANY = 20_000
  const shard = shardObject('shard-0')

  /** Copies one stored post, with its place in the index, to each of the `MANY` seconds before it. */
  async function multiply(id) {
    await shard.sql(`WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < ${MANY})
      INSERT INTO posts (id, fingerprint, seq, author_id, author_key, body, created_at, time, edited_at)
      SELECT 'copy' || n, n, 0, author_id, author_key, body, created_at, time - n * 1000, edited_at
      FROM copies, posts WHERE id = '${id}'`)
    await shard.sql(`INSERT INTO post_index SELECT term, posts.time, posts.fingerprint, posts.rowid
      FROM posts, post_index WHERE id GLOB 'copy*' AND row = (SELECT rowid FROM posts WHERE id = '${id}')`)
  }

  it('a rare tag, a common one and several read few rows', async () => {
    newWorld({ FRESHET_SHARDS: 1 })
    await send(post('rare', 'ann', { tags: ['rare'], created_at: ago(DAY) }), like('fan', 'rare'))
    await send(post('common', 'ann', { tags: ['common', 'usual'] }), like('fan', 'common'))
    await multiply('common')
    const rowsFor = async (feed, tag, count) => {
      const read = async () => expect((await page(feed, 'reader', { tag })).items).toHaveLength(count)
      return (await rowsDuring([shard], read)).read
    }
    expect(await rowsFor('tag', 'rare', 1)).toSatisfy((rows) => rows > 0 && rows < 50)
    expect(await rowsFor('tag', 'common', 20)).toBeLessThan(300)
    expect(await rowsFor('tag', ['rare', 'common', 'usual'], 20)).toBeLessThan(1500)
    expect(await rowsFor('trending', 'rare', 1)).toBeLessThan(50)
    // A ranked search looks at a tag's newest thousand posts.
    expect(await rowsFor('trending', ['common', 'usual'], 1)).toBeLessThan(6000)
  })
})
