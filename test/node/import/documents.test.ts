import { describe, expect, it } from 'vitest'
import { read } from './files.ts'

const ROWS = [
  { id: '1', author_id: 'u', text: 'a "]}, \\', data: [{ posts: [] }] },
  { id: '2', author_id: 'u' },
]
const TIME = Date.UTC(2024, 2, 9, 18, 5)

describe('a JSON document', () => {
  it.each([
    ['an array', JSON.stringify(ROWS)],
    ['an indented array', JSON.stringify(ROWS, null, 2)],
    ['indented objects', ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n')],
    [
      'a list among others',
      JSON.stringify({ users: [{ id: 'u' }], posts: ROWS, tags: [{ id: 't' }] }, null, 2),
    ],
    ['the only list', JSON.stringify({ count: 2, entries: ROWS })],
    ['the pages of an API', ROWS.map((row) => JSON.stringify({ data: [row], next: 1 })).join('\n')],
    ['a list after a comment', `// Exported\n${JSON.stringify({ posts: ROWS }, null, 2)}`],
    ['a script', `export const posts = ${JSON.stringify(ROWS)};\n`],
  ])('is read as %s', async (_, content) => {
    expect(await read('posts', content)).toMatchObject({ events: ROWS, rejections: [] })
  })

  it('gives the line of a bad row', async () => {
    const { events, rejections } = await read('posts', '[\n{"id":1,\n"author":2},\n{"id":2,,},\n3]')
    expect(events).toHaveLength(1)
    expect(rejections).toMatchObject([{ line: 4 }, { line: 5, reason: 'must be a JSON object' }])
  })

  it('stops the import when it is cut short', async () => {
    await expect(read('posts', JSON.stringify(ROWS).slice(0, -1))).rejects.toThrow(/JSON document.*cut short/)
  })
})

describe('a Twitter archive', () => {
  const script = (name, records) => `window.YTD.${name}.part0 = ${JSON.stringify(records, null, 2)}`

  it('gives posts, once their author is named', async () => {
    const tweet = {
      id_str: '1766526000000000001',
      full_text: 'Trams &amp; buses &lt;3',
      created_at: 'Sat Mar 09 18:05:00 +0000 2024',
      in_reply_to_status_id_str: '17',
      in_reply_to_user_id: '9',
    }
    const content = script('tweets', [{ tweet }])
    await expect(read('posts', content)).rejects.toThrow('--default author_id=VALUE')
    expect((await read('posts', content, { default: ['author_id=me'] })).events).toEqual([
      {
        type: 'post',
        id: tweet.id_str,
        author_id: 'me',
        text: 'Trams & buses <3',
        created_at: TIME,
        reply_to: '17',
      },
    ])
  })

  it('gives likes, and follows in the right direction', async () => {
    const options = { default: ['user_id=me', 'target_id=me'] }
    const follows = script('following', [{ following: { accountId: '7' } }, { follower: { accountId: '8' } }])
    expect((await read('follows', follows, options)).events).toMatchObject([
      { user_id: 'me', target_id: '7' },
      { user_id: '8', target_id: 'me' },
    ])
    expect((await read('actions', script('like', [{ like: { tweetId: '17' } }]), options)).events).toEqual([
      { type: 'action', user_id: 'me', post_id: '17', action: 'like' },
    ])
  })
})

describe('a Mastodon export', () => {
  const everybody = ['https://www.w3.org/ns/activitystreams#Public']
  const actor = 'https://example.org/users/u'
  const shared = { actor, published: '2024-03-09T18:05:00Z', to: everybody, cc: [] }

  it('gives the posts and reposts of an outbox, and withholds the private ones', async () => {
    const note = {
      id: 'n1',
      summary: 'Spoiler',
      content: '<p>It&#39;s late<br />again</p><p><a href="#">#<span>tram</span></a></p>',
      tag: [
        { type: 'Hashtag', name: '#tram' },
        { type: 'Mention', name: '@v' },
      ],
      attachment: [{ name: 'A red tram' }],
    }
    const orderedItems = [
      { ...shared, id: 'n1/activity', type: 'Create', object: note },
      { ...shared, id: 'b1', type: 'Announce', object: 'n1', to: [], cc: everybody },
      { ...shared, id: 'n2/activity', type: 'Create', object: { id: 'n2' }, to: [`${actor}/followers`] },
    ]
    const outbox = JSON.stringify({ '@context': ['a', { b: 'c' }], id: 'outbox.json', orderedItems })
    const post = { type: 'post', author_id: actor, created_at: TIME }
    expect((await read('posts', outbox)).events).toEqual([
      {
        ...post,
        id: 'n1',
        text: "Spoiler\n\nIt's late\nagain\n\n#tram",
        tags: ['tram'],
        alt_text: 'A red tram',
      },
      { type: 'label', post_id: 'b1', visibility: 'no_recommend' },
      { ...post, id: 'b1', repost_of: 'n1' },
      { type: 'label', post_id: 'n2', visibility: 'drop' },
    ])
  })

  it('gives the statuses of the REST API', async () => {
    const status = {
      id: '1',
      account: { id: '7' },
      content: '<p>Hi</p>',
      reblog: null,
      tags: [],
      visibility: 'public',
    }
    expect((await read('posts', JSON.stringify([status]))).events).toEqual([
      { type: 'post', id: '1', author_id: '7', text: 'Hi' },
    ])
  })
})

it.each([
  ['XML', '<?xml version="1.0"?>\n<posts>\n<row Id="1" />\n</posts>'],
  ['XML', '<posts><post>1,2</post></posts>'],
  ['HTML', '<!DOCTYPE html><table></table>'],
  ['an SQL script', "PRAGMA foreign_keys=OFF;\nINSERT INTO posts VALUES(1,'u');"],
  ['an SQL script', "-- MySQL dump\nINSERT INTO posts (\n  id, author_id, text\n) VALUES (1,'u','a');"],
  ['a JSON document or a script', 'const posts = [{ id: 1 }]'],
  ['an SQLite database', 'SQLite format 3\0'],
  ['BSON', '\x16\0\0\0\x07_id\0abcdefghijkl\0'],
  ['a JSON document with the lists', '{"a":[{"id":1}],"b":[{"id":2}]}'],
])('names the format of %s', async (format, content) => {
  await expect(read('posts', content)).rejects.toThrow(`it is ${format}`)
})
