import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { Ajv } from 'ajv'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { generatedFiles } from '../../../scripts/generate-reference.ts'
import { Catalog } from '../../../src/engine/templates/catalog.ts'
import { describeProblem } from '../../../src/engine/templates/yaml-file.ts'
import { readTemplate, readTemplates } from '../../../src/node/cli/project.ts'
import { folderWith } from '../../node/cli/project-folder.ts'
import { readAll } from '../harness.ts'

const NO_FEEDS = { 'feeds.yml': 'feeds: {}' }
const reference = (name, more = '') => `{ _type: TemplateReferenceStream, ctx: a, name: ${name}${more} }`
const problemsOf = (files) =>
  new Catalog({ ...NO_FEEDS, ...files }).check().problems.map(describeProblem).join('\n')

describe('the check', () => {
  it.each([
    ['_type: FilterdStream', /^a\/x.yml:1: .*Did you mean FilteredStream\?$/],
    ['_type: Tumblr\\StreamBuilder\\Streams\\NulStream', /Did you mean NullStream\?$/],
    ['_type: RecentSource\nmax_gae: 2h', /^a\/x.yml:2: max_gae: .*Did you mean max_age\?$/],
    [
      '_type: SizeLimitedStream\nlimit: 3\nstream:\n  _type: VFFilter',
      /^a\/x.yml:4: .*a filter, but a stream .*FilteredStream/,
    ],
    ['_type: SizeLimitedStream\nstream:\n\t_type: NullStream', /^a\/x.yml:3: tabs .*spaces/],
    [reference('x'), /^a\/x.yml:1: .*cycle: a\/x -> a\/x/],
    [reference('xx'), /^a\/x.yml:1: there is no template named a\/xx. Did you mean a\/x\?$/],
    ['&self { _type: SizeLimitedStream, limit: 1, stream: *self }', /alias must not contain itself/],
    [`${'['.repeat(20_000)}${']'.repeat(20_000)}`, /deep/],
    [`# ${'x'.repeat(600_000)}`, /at most 524288 characters/],
    [
      ['a0: &a0 [x, x]', ...[...Array(30).keys()].map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)].join(
        '\n',
      ),
      /alias/,
    ],
    [
      '_type: ProportionalStreamCombiner\nstream_weight_array: [{ _type: StreamWeight, weight: 0, stream: {} }]',
      /:2: .*zero/,
    ],
    [
      '_type: FilteredStream\nstream: { _type: NullStream }\nstream_filter: { _type: CachedStreamFilter, version: v, stream_filter: { _type: DeduplicatedStreamFilter } }',
      /:3: .*cannot be cached/,
    ],
  ])('explains a mistake (%#)', (text, message) => {
    expect(problemsOf({ 'a/x.yml': text })).toMatch(message)
  })

  it('reports every mistake in a file at once', () => {
    const text =
      '_type: CandidatePipeline\nsource_limit: 0\nsources: [{ _type: Recent }]\nfilters: [{ _type: Self }]'
    expect(problemsOf({ 'a/x.yml': text }).match(/^a\/x.yml:\d/gm)).toEqual([
      'a/x.yml:2',
      'a/x.yml:3',
      'a/x.yml:4',
    ])
  })

  it('bounds what references expand to', () => {
    const doubling = (n) => [
      `a/t${n}.yml`,
      `{ _type: ConcatenatedStream, streams: [${reference(`t${n + 1}`)}, ${reference(`t${n + 1}`)}] }`,
    ]
    const files = {
      ...Object.fromEntries([...Array(12).keys()].map(doubling)),
      'a/t12.yml': '_type: NullStream',
    }
    expect(problemsOf(files)).toContain('at most 2000 components')
  })

  it("only warns of an unknown key under StreamBuilder's name", () => {
    const text = '_type: Tumblr\\StreamBuilder\\Streams\\NullStream\ncolour: red'
    expect(new Catalog({ ...NO_FEEDS, 'a/x.yml': text }).check()).toMatchObject({
      problems: [],
      warnings: [{ line: 2 }],
    })
  })

  it('finds a rollout of a missing template, and a parameter that its feed does not declare', () => {
    const files = {
      'feeds.yml': 'feeds:\n  home:\n    templates:\n      a/x: 1\n      a/y: 1',
      'a/x.yml': '_type: AuthorPostsSource\nauthor_id: $who',
    }
    expect(problemsOf(files)).toMatch(
      /^a\/x.yml:2: .*\$who is not declared.*\nfeeds.yml:5: .*Did you mean a\/x\?$/,
    )
  })

  it('stops the build, and checks a single file wherever it is', () => {
    const cwd = folderWith({
      'templates/feeds.yml': 'feeds: {}',
      'templates/a/x.yml': '_type: Nul',
      'good.yml': '_type: NullStream',
    })
    const run = (...args) =>
      spawnSync(process.execPath, [resolve('src/node/cli/main.ts'), ...args], { cwd, encoding: 'utf8' })
    expect(run('build')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('templates/a/x.yml:1: '),
    })
    expect(run('check', 'good.yml')).toMatchObject({ status: 0, stderr: '' })
  })
})

describe('a reference', () => {
  const files = {
    ...NO_FEEDS,
    'a/list.json':
      '{"_type": "ConcatenatedStream", "streams": [{"_type": "ListStream", "items": [{"id": "x"}]}, {"_type": "ListStream", "_component": "part", "items": [{"id": 1867234567890123457}]}]}',
    'a/twice.yml': `{ _type: ConcatenatedStream, streams: [${reference('list')}, ${reference('.list', ', component: part')}] }`,
  }

  it('serves a whole template or a tagged part, each use from its own position', async () => {
    expect((await readAll(new Catalog(files).template('a/twice'), 1)).flat()).toEqual([
      'x',
      '1867234567890123457',
      '1867234567890123457',
    ])
  })

  it('changes the fingerprint when its target changes', () => {
    const edited = { ...files, 'a/list.json': files['a/list.json'].replace('"x"', '"y"') }
    expect(new Catalog(edited).template('a/twice').fingerprint).not.toBe(
      new Catalog(files).template('a/twice').fingerprint,
    )
  })
})

it.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
])('reads a template saved as %s', (_, encode) => {
  const text = '_type: ListStream\r\nitems: [{ id: café }]\r\n'
  expect(readTemplate(join(folderWith({ 'x.yml': encode(text) }), 'x.yml'))).toBe(text)
})

it('refuses a template that mixes encodings', () => {
  const bytes = Buffer.concat([Buffer.from('items: [café, '), Buffer.from('thé]', 'latin1')])
  expect(() => readTemplate(join(folderWith({ 'x.yml': bytes }), 'x.yml'))).toThrow('Save it as UTF-8')
})

describe('the generated files', () => {
  it.each(Object.entries(generatedFiles()))(
    '%s is current, or else run "npm run generate"',
    (path, content) => {
      expect(readFileSync(path, 'utf8') === content).toBe(true)
    },
  )

  it('accept the bundled templates, and refuse an unknown key deep in one', () => {
    const validator = (name) =>
      new Ajv({ strict: false, logger: false }).compile(
        JSON.parse(generatedFiles()[`schema/${name}.schema.json`]),
      )
    const [isTemplate, isFeeds] = [validator('template'), validator('feeds')]
    for (const [path, text] of Object.entries(readTemplates())) {
      expect((path === 'feeds.yml' ? isFeeds : isTemplate)(parse(text)), path).toBe(true)
    }
    expect(isTemplate({ _type: 'CandidatePipeline', sources: [{ _type: 'RecentSource', limt: 3 }] })).toBe(
      false,
    )
  })
})
