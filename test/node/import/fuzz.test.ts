import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { BackslashParser } from '../../../src/node/import/formats/backslash-parser.ts'
import { splitJsonDocument } from '../../../src/node/import/formats/json-document.ts'
import { read } from './files.ts'

const RUNS = { seed: 1, numRuns: 150 }

const PIECES = [...'abnN0 é猫😀"\'\\,;|\t\n{}[]', '::', '\\N', '""', 'NULL']
const awkward = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 8 })
const texts = fc.array(
  awkward.map((text) => `${text}.`),
  { minLength: 1, maxLength: 5 },
)

const COLUMNS = ['id', 'author_id', 'text', 'reply_to']
const POSTGRES_ESCAPES = { '\n': '\\n', '\t': '\\t', '\\': '\\\\' }
const table = (delimiter, nullCell, write) => (posts) =>
  [COLUMNS, ...posts.map(({ id, text }) => [id, 'u', write(text), nullCell])]
    .map((cells) => `${cells.join(delimiter)}\n`)
    .join('')
const csvCell = (text) => (/[",;|\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)

/** Each writer follows the manual of its format. The dialect is what `--dialect` would say. */
const WRITERS = [
  ...[',', ';', '|', '\t'].map((delimiter) => ({ write: table(delimiter, '', csvCell) })),
  {
    write: table('\t', '\\N', (text) => text.replace(/[\n\t\\]/g, (c) => POSTGRES_ESCAPES[c])),
    dialect: 'postgres',
  },
  { write: table(',', '\\N', (text) => `"${text.replace(/[\n"\\]/g, '\\$&')}"`), dialect: 'mysql' },
  { write: (posts) => posts.map((post) => JSON.stringify(post)).join('\n') },
  { write: (posts) => JSON.stringify(posts) },
  { write: (posts) => JSON.stringify({ posts }, null, 2) },
]
const writer = fc.constantFrom(...WRITERS)
const postsOf = (all) => all.map((text, index) => ({ id: `p${index}`, author_id: 'u', text }))
const cutAt = (text, size) => text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? []

it('reads back any text that a format can hold', async () => {
  await fc.assert(
    fc.asyncProperty(texts, writer, async (all, { write, dialect }) => {
      const posts = postsOf(all)
      expect(await read('posts', write(posts), { dialect })).toMatchObject({ events: posts, rejections: [] })
    }),
    RUNS,
  )
})

it("infers a database's dialect from any file that has an escape", async () => {
  const database = fc.constantFrom(...WRITERS.filter(({ dialect }) => dialect))
  await fc.assert(
    fc.asyncProperty(texts, database, async (all, { write }) => {
      const posts = postsOf([...all, 'one\ntwo'])
      expect(await read('posts', write(posts))).toMatchObject({ events: posts, rejections: [] })
    }),
    RUNS,
  )
})

it('reads a damaged file or explains why not, and never crashes', async () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(12), fc.oneof(awkward, fc.string({ unit: 'binary' }))), {
    minLength: 1,
    maxLength: 3,
  })
  await fc.assert(
    fc.asyncProperty(texts, writer, damage, async (all, { write }, splices) => {
      let content = write(postsOf(all))
      for (const [position, removed, inserted] of splices) {
        const at = position % (content.length + 1)
        content = content.slice(0, at) + inserted + content.slice(at + removed)
      }
      // A deliberate error is a plain Error. A TypeError, RangeError or SyntaxError is a crash.
      const outcome = await read('posts', content).then(
        () => 'read',
        (error) => (error.cause ?? error).name,
      )
      expect(['read', 'Error']).toContain(outcome)
    }),
    RUNS,
  )
})

it('splits escaped text alike wherever its pieces end', () => {
  fc.assert(
    fc.property(fc.array(awkward), fc.integer({ min: 1, max: 5 }), fc.boolean(), (parts, size, quoting) => {
      const syntax = { delimiter: ',', dialect: 'mysql', quoting }
      const text = `${parts.join('')}\n`
      const parser = new BackslashParser(syntax)
      expect(cutAt(text, size).flatMap((piece) => parser.push(piece))).toEqual(
        new BackslashParser(syntax).push(text),
      )
    }),
    RUNS,
  )
})

it('splits any JSON array into its items, wherever its pieces end', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.jsonValue(), awkward)),
      fc.integer({ min: 1, max: 9 }),
      async (items, size) => {
        const rows = await Array.fromAsync(
          splitJsonDocument(cutAt(JSON.stringify({ a: 'b', items }), size), 'items'),
        )
        expect(rows.map(({ raw }) => raw)).toEqual(items.map((item) => JSON.stringify(item)))
      },
    ),
    RUNS,
  )
})
