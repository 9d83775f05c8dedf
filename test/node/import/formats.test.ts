import { gzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { read } from './files.ts'

const CSV = 'post_id,author_id,created,title\n1234567890123456789,zoë,2024-03-09 18:05:00,"Café\n""two"""\n'
const POST = {
  type: 'post',
  id: '1234567890123456789',
  author_id: 'zoë',
  created_at: Date.UTC(2024, 2, 9, 18, 5),
  text: 'Café\n"two"',
}
const JSON_LINE = '{"id":1234567890123456789,"author":"zoë","time":1710007500,"text":"Café\\n\\"two\\""}'
const MANY_ROWS = `id,author_id,text\n${'1,u,plain text\n'.repeat(6000)}`

describe('a file as people save it', () => {
  it.each<[string, string | Uint8Array]>([
    ['plain CSV', CSV],
    ['gzip', gzipSync(CSV)],
    ['a byte-order mark', `\ufeff${CSV}`],
    ['UTF-16', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(CSV, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CSV, 'latin1')],
    ['CRLF', CSV.replaceAll('\n', '\r\n')],
    ['CR', CSV.replaceAll('\n', '\r')],
    ['semicolons', CSV.replaceAll(',', ';')],
    ['tabs', CSV.replaceAll(',', '\t')],
    ['spaces after commas', CSV.replaceAll(',', ', ')],
    ['other case and padding in the header', CSV.replace('post_id,author_id', ' Post ID ,AuthorId')],
    ['blank rows', `\n${CSV.replace('\n', '\n\n,,,\n')}\n\n`],
    ['a title above the header', `Posts, "March\nText\n\n${CSV}`],
    ['a repeated header', `${CSV}post_id,author_id,created,title\n`],
    ['no final line end', CSV.trimEnd()],
    ['JSON Lines', `\n${JSON_LINE}\r\n`],
  ])('gives the same post with %s', async (_, content) => {
    expect(await read('posts', content)).toMatchObject({ events: [POST], rejections: [] })
  })

  it('says that it read Windows-1252, however late the first accent comes', async () => {
    const { events, notices } = await read(
      'posts',
      Buffer.from(`${MANY_ROWS}2,u,\x93caf\xe9\x94\n`, 'latin1'),
    )
    expect(events.at(-1)).toMatchObject({ text: '“café”' })
    expect(notices.join()).toContain('Windows-1252')
  })

  it('keeps characters and line ends whole across the pieces of a large file', async () => {
    const { events } = await read('posts', `id,author_id,text\r\n${'1,u,"猫猫\r\n猫"\r\n'.repeat(12_000)}`)
    expect(events.filter((event) => event.type === 'post' && event.text === '猫猫\n猫')).toHaveLength(12_000)
  })

  it('asks for the encoding of another code page, and then reads it', async () => {
    const cyrillic = Buffer.from('id,author_id,text\n1,u,\xef\xf0\xe8\xe2\xe5\xf2\n', 'latin1')
    await expect(read('posts', cyrillic)).rejects.toThrow(/line 2 is not valid UTF-8.*--encoding/)
    expect((await read('posts', cyrillic, { encoding: 'windows-1251' })).events).toMatchObject([
      { text: 'привет' },
    ])
  })

  it.each<[string, string | Uint8Array, RegExp]>([
    ['cut-off gzip', gzipSync(MANY_ROWS).subarray(0, 100), /gzip data is cut short/],
    ['a workbook', 'PK\x03\x04rest', /Excel workbook/],
    ['a JSON array without authors', '[{"id":1}]', /no column for author_id among the JSON keys "id"/],
    ['a missing column', 'id,who\n1,u\n', /no column for author_id.*--map posts.author_id=COLUMN/],
    ['a doubled column', 'id,author_id,text,text\n1,u,a,b\n', /two columns are named "text"/],
    [
      'an unclosed quote',
      'id,author_id,text\n1,u,a\n2,u,"b\n3,u,c\n',
      /line 3 is never closed.*--no-quoting/,
    ],
  ])('names the cause of %s', async (_, content, message) => {
    await expect(read('posts', content)).rejects.toThrow(message)
  })
})

describe('a bad row', () => {
  it('is reported with its line, counted past titles and quoted line breaks', async () => {
    const content = 'Export\nid,author_id,text\n1,u,"a\nb"\n\n2,,c\n3,u,d,e\n4,u\n5,u,f\n'
    const { events, rejections } = await read('posts', content)
    expect(events).toMatchObject([{ id: '1' }, { id: '5' }])
    expect(rejections).toMatchObject([
      { line: 6, reason: 'author_id is required', row: '2,,c' },
      { line: 7, reason: 'has 4 values, but the header has 3 columns' },
      { line: 8, reason: 'has 2 values, but the header has 3 columns' },
    ])
  })

  it('cannot hide the rows after it behind a stray quote', async () => {
    const content = 'id\tauthor_id\ttext\n1\tu\t"open\n2\tu\tplain\n3\tu\ta "word" here\n'
    expect(await read('posts', content)).toMatchObject({
      events: [],
      rejections: [{ line: 2, reason: expect.stringMatching(/joins 3 lines.*--no-quoting/) }],
    })
    expect((await read('posts', content, { quoting: false })).events).toHaveLength(3)
  })

  it('in JSON Lines leaves the other lines readable', async () => {
    const lines = [
      '# export',
      '{"type":"post.delete","id":1}',
      '[1]',
      '{"type":"post.delete","id":2,"idd":3}',
    ]
    expect(await read('events', lines.join('\n'))).toMatchObject({
      events: [{ type: 'post.delete', id: '1' }],
      rejections: [{ line: 1 }, { line: 3 }, { line: 4, reason: '"idd" is not a field of any event' }],
    })
  })
})

describe('columns', () => {
  it('follow --map before their usual names, and the unused ones are listed', async () => {
    const { events, notices } = await read('posts', 'id,Writer,title,Über\n1,u,a,b\n', {
      map: ['author_id=writer', 'posts.text=Über'],
    })
    expect(events).toEqual([{ type: 'post', id: '1', author_id: 'u', text: 'b' }])
    expect(notices.join()).toContain('ignoring "title"')
  })

  it.each([
    ['text=nowhere', /has a column "nowhere"/],
    ['txet=id', /no field "txet"/],
    ['text', /takes field=column/],
  ])('refuse --map %s', async (map, message) => {
    await expect(read('posts', 'id,author_id\n1,u\n', { map: [map] })).rejects.toThrow(message)
  })

  it('give actions their new, lower-case or default names', async () => {
    const content = 'user,item_id,event\nu,1,Favorite\nu,1,CLICK\nu,1,addToCart\nu,1,\n'
    const { events } = await read('actions', content, { action: ['favorite=like'], defaultAction: 'view' })
    expect(events).toMatchObject(['like', 'click', 'addToCart', 'view'].map((action) => ({ action })))
  })

  it('may mix types of event in one table', async () => {
    const { events } = await read('events', 'type,id,user_id,post_ids\npost.delete,p,,\nseen,,u,a b\n')
    expect(events).toEqual([
      { type: 'post.delete', id: 'p' },
      { type: 'seen', user_id: 'u', post_ids: ['a', 'b'] },
    ])
  })
})
