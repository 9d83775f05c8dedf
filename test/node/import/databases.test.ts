import { describe, expect, it } from 'vitest'
import { file, read } from './files.ts'

const tsv = (...rows) => rows.map((cells) => `${cells.join('\t')}\n`).join('')
const texts = async (content, options?) => {
  const { events, rejections } = await read('posts', content, options)
  expect(rejections).toEqual([])
  return events.map((event) => event.text)
}
const HEADER = ['id', 'author_id', 'text', 'parent_id']
const BEYOND_THE_SAMPLE = tsv([1, 'u', 'x'.repeat(60_000), 5]).repeat(12)
const TIME = Date.UTC(2024, 2, 9, 18, 5)

describe("Postgres's text format", () => {
  const rows = [
    [1, 'u', String.raw`one\ntwo\tthree`, '\\N'],
    [2, 'u', String.raw`"open quote, C:\\new`, 1],
    [3, 'u', String.raw`\\N`, 1],
    [4, 'u', '\\N', 1],
    [5, 'u', '"Quoted"', 1],
    [6, 'u', String.raw`caf\303\251 \x41`, 1],
  ]
  const expected = ['one\ntwo\tthree', '"open quote, C:\\new', '\\N', undefined, '"Quoted"', 'café A']
  const dump = (table) =>
    `COPY public.${table} (id, author_id, "text", parent_id) FROM stdin;\n${tsv(...rows)}\\.\n\n`

  it('is read with a header', async () => {
    expect(await texts(tsv(HEADER, ...rows))).toEqual(expected)
  })

  it('is read without a header', async () => {
    expect(await texts(tsv(...rows), { map: ['id=1', 'author_id=2', 'text=3'] })).toEqual(expected)
  })

  it('is read from the dump of one table, but not of two', async () => {
    const preamble = '--\n-- PostgreSQL database dump\n--\nSET row_security = off;\n'
    expect(await texts(`${preamble}${dump('posts')}-- Done\n`)).toEqual(expected)
    await expect(texts(preamble + dump('posts') + dump('drafts'))).rejects.toThrow('pg_dump --table')
  })

  it('is known by its times where nothing is null', async () => {
    const content = tsv(
      ['id', 'author_id', 'text', 'created_at'],
      [1, 'u', 'a\\nb', '2024-03-09 18:05:00+00'],
    )
    expect(await texts(content)).toEqual(['a\nb'])
  })

  it('is asked about when it shows only late in the file', async () => {
    const content = tsv(HEADER) + BEYOND_THE_SAMPLE + tsv(rows[0])
    await expect(texts(content)).rejects.toThrow('Pass --dialect postgres')
    expect((await texts(content, { dialect: 'postgres' })).at(-1)).toBe(expected[0])
  })

  it('is undone around lines of JSON', async () => {
    const text = 'a "b"\nc'
    expect(await texts(JSON.stringify({ id: 1, author_id: 2, text }).replaceAll('\\', '\\\\'))).toEqual([
      text,
    ])
  })

  it('is read as psql prints it', async () => {
    expect(
      await texts(' id | author_id | text\n----+-----------+------\n  1 | u         | Hi\n(1 row)\n'),
    ).toEqual(['Hi'])
  })
})

describe('a backslash that is text', () => {
  it.each([
    ['a path between tabs', tsv(HEADER, [1, 'u', 'C:\\new\\table', '\\N']), 'C:\\new\\table'],
    ['a shrug', tsv(HEADER, [1, 'u', '¯\\_(ツ)_/¯ \\n', '\\N']), '¯\\_(ツ)_/¯ \\n'],
    ['the end of a quoted value', 'id,author_id,text,lang\n1,u,"a, b\\","en"\n', 'a, b\\'],
    ['a value that looks like MySQL', 'id,author_id,text\n1,u,"\\""\n."\n', '\\"\n.'],
    ['JSON between tabs', tsv(HEADER, [1, 'u', '{"a":"\\"b\\n"}', 'NULL']), '{"a":"\\"b\\n"}'],
    ['quoted JSON', 'id,author_id,text,lang\n1,u,"{""a"":""\\""b\\""""}",\\N\n', '{"a":"\\"b\\""}'],
    ['quoted values between tabs', tsv(HEADER, [1, 'u', '"say ""a\\n"" now"', '\\N']), 'say "a\\n" now'],
  ])('stays in %s', async (_, content, text) => {
    expect(await texts(content)).toEqual([text])
  })

  it('stays before a quote with --no-quoting', async () => {
    const text = '"a \\"b\\""'
    expect(await texts(tsv(HEADER, [1, 'u', text, '']), { quoting: false })).toEqual([text])
  })

  it('stays where nothing shows a database, with a notice that names the flag', async () => {
    const { events, notices } = await read('posts', tsv(HEADER, [1, 'u', 'type \\n', '']))
    expect(events).toMatchObject([{ text: 'type \\n' }])
    expect(notices.join()).toContain('--dialect postgres')
  })
})

describe("MySQL's files", () => {
  it.each([
    ['escaped quotes', 'id,author_id,text\n1,"u","a \\"b\\", c\\\\"\n', 'a "b", c\\'],
    ['an escaped line end', 'id,author_id,text,lang\n1,"u","a\r\\\nb",\\N\n', 'a\nb'],
    ['no quotes', tsv(HEADER, [1, 'u', '"a\\\nb\\\tc', '\\N']), '"a\nb\tc'],
    ['escaped commas', 'id,author_id,text,lang\n1,u,a\\, b,\\N\n', 'a, b'],
    ["the client's NULL", tsv(HEADER, [1, 'u', 'a\\nb', 'NULL']), 'a\nb'],
  ])('are read with %s', async (_, content, text) => {
    expect(await texts(content)).toEqual([text])
  })

  it.each(['0000-00-00 00:00:00', '0000-00-00', '0001-01-01T00:00:00Z'])(
    'have no time in %s',
    async (zero) => {
      const { events } = await read('posts', `id,author_id,created_at,deleted_at\n1,u,${zero},${zero}\n`)
      expect(events).toEqual([{ type: 'post', id: '1', author_id: 'u' }])
    },
  )

  it.each(['0', '0.0', '-1', '00000000-0000-0000-0000-000000000000'])('have no parent in %s', async (id) => {
    const { events } = await read('posts', `id,author_id,parent_id,quote_id\n1,u,${id},${id}\n2,u,1,\n`)
    expect(events).toEqual([
      { type: 'post', id: '1', author_id: 'u' },
      { type: 'post', id: '2', author_id: 'u', reply_to: '1' },
    ])
  })

  it('keep a parent of 0 when a post has that id', async () => {
    const { events } = await read('posts', 'id,author_id,parent_id\n1,u,0\n0,u,\n')
    expect(events).toMatchObject([{ reply_to: '0' }, { id: '0' }])
    const late = tsv(HEADER, [2, 'u', '', 0]) + BEYOND_THE_SAMPLE + tsv([0, 'u', '', ''])
    await expect(texts(late)).rejects.toThrow('Pass --literal-ids')
  })
})

describe("mongoexport's files", () => {
  const id = '65eca5d4f1d2c3b4a5968778'
  const expected = [{ type: 'post', id, author_id: '9007199254740993', created_at: TIME }]
  const author = { $numberLong: '9007199254740993' }
  const relaxed = { _id: { $oid: id }, author, createdAt: { $date: '2024-03-09T18:05:00Z' }, __v: 0 }
  const canonical = { ...relaxed, createdAt: { $date: { $numberLong: String(TIME) } } }

  it.each([
    ['relaxed JSON', JSON.stringify(relaxed)],
    ['canonical JSON', JSON.stringify(canonical)],
    ['--jsonArray', JSON.stringify([relaxed])],
    ['--pretty', JSON.stringify(relaxed, null, '\t')],
    ['an embedded author', JSON.stringify({ ...relaxed, author: { _id: author, name: 'u' } })],
    ['CSV', `_id,author,createdAt\nObjectId(${id}),9007199254740993,2024-03-09T18:05:00.000Z\n`],
  ])('are read as %s', async (_, content) => {
    expect((await read('posts', content)).events).toEqual(expected)
  })

  it('give a nested value to --map', async () => {
    const content = JSON.stringify({ _id: 1, meta: { by: { $oid: id } } })
    expect((await read('posts', content, { map: ['author_id=meta.by'] })).events).toMatchObject([
      { author_id: id },
    ])
  })
})

describe('a file without a header', () => {
  const options = { map: ['user_id=1', 'post_id=2', 'value=3', 'at=4'], defaultAction: 'rate' }
  const rows = [
    [1, 2, 3, 978300760],
    [1, 661, 4, 978302109],
  ]
  const expected = rows.map(([user, post, value, at]) => {
    return { type: 'action', user_id: `${user}`, post_id: `${post}`, action: 'rate', value, at: at * 1000 }
  })
  const joined = (delimiter) => rows.map((cells) => cells.join(delimiter)).join('\n')

  it.each(['::', '\t', ',', ', ', ';', '|', ' '])(
    'is read by number with %j between values',
    async (delimiter) => {
      expect((await read('actions', joined(delimiter), options)).events).toEqual(expected)
    },
  )

  it.each(['userId,movieId,rating,timestamp', 'wer,was,wie,wann'])(
    'differs from one that has %s',
    async (header) => {
      expect(await read('actions', `${header}\n${joined(',')}`, options)).toMatchObject({
        events: expected,
        rejections: [],
      })
    },
  )

  it('differs from one whose columns pandas numbered', async () => {
    const { events } = await read('follows', '0,1\na,b\n', { map: ['user_id=0', 'target_id=1'] })
    expect(events).toEqual([{ type: 'follow', user_id: 'a', target_id: 'b' }])
  })

  it.each(['1,2\n2,1\n', 'a,b\nb,user\n', '# From To\n1 2\n2 1\n'])(
    'keeps every row of %j',
    async (content) => {
      expect((await read('follows', content, { map: ['user_id=1', 'target_id=2'] })).events).toHaveLength(2)
    },
  )

  it.each(['Ratings report\nMarch\n\n', 'Report,,,\n,,,\n', 'sep=,\n'])(
    'may start with %j',
    async (title) => {
      expect(await read('actions', title + joined(','), options)).toMatchObject({
        events: expected,
        rejections: [],
      })
    },
  )

  it('keeps commas, pipes and quotes in a title', async () => {
    const content = '1::"Up", Part 1 (1995)::A|B|C|D\n'
    const flags = { map: ['id=1', 'text=2', 'tags=3'], default: ['author_id=studio'] }
    expect((await read('posts', content, flags)).events).toEqual([
      { type: 'post', id: '1', author_id: 'studio', text: '"Up", Part 1 (1995)', tags: ['A', 'B', 'C', 'D'] },
    ])
  })

  it('does not lend its numbers to a file with a header', async () => {
    const follows = file('followee,follower\na,b\n')
    const { events } = await read('actions', joined('::'), { ...options, follows })
    expect(events).toEqual([{ type: 'follow', user_id: 'b', target_id: 'a' }, ...expected])
  })

  it('shows its first row when no columns are named', async () => {
    await expect(read('actions', joined('::'))).rejects.toThrow(
      /4 \("978300760"\).*--map actions.user_id=NUMBER/,
    )
  })
})
