import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { afterAll, expect, it } from 'vitest'
import { stringify } from 'yaml'
import { idsIn, page, pages, send, useServer } from '../../workerd/harness/api.ts'
import { follow, idsOf, post, posts, range } from '../../workerd/harness/events.ts'
import { bundleProject, startWorkerd } from '../../workerd/harness/server.ts'

const folder = mkdtempSync(join(tmpdir(), 'freshet-deploys-'))
afterAll(() => rmSync(folder, { recursive: true }))

const guide = readFileSync('docs/extending.md', 'utf8')
const blocks = (language) =>
  [...guide.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code)

/** A copy of this repository with other templates, and the components of the guide. */
function project(name, feeds) {
  const root = join(folder, name)
  mkdirSync(join(root, 'templates/test'), { recursive: true })
  for (const path of ['src', 'models', 'package.json', 'tsconfig.json', 'wrangler.toml'])
    cpSync(path, join(root, path), { recursive: true })
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'))
  writeFileSync(join(root, 'components.ts'), blocks('ts').join('\n'))
  const rollouts = Object.entries(feeds).map(([feed, [template, content]]) => {
    writeFileSync(
      join(root, `templates/test/${template}.yml`),
      typeof content === 'string' ? content : stringify(content),
    )
    return [feed, { public: true, templates: { [`test/${template}`]: 1 } }]
  })
  writeFileSync(join(root, 'templates/feeds.yml'), stringify({ feeds: Object.fromEntries(rollouts) }))
  return root
}

async function deployed(root, work) {
  const { miniflare, url } = await startWorkerd(await bundleProject(root), {
    resourcePersistencePath: join(folder, 'state'),
  })
  useServer(url)
  try {
    return await work()
  } finally {
    await miniflare.dispose()
  }
}

const list = (prefix, count) => ({
  _type: 'ListStream',
  items: range(count).map((n) => ({ id: `${prefix}${n}`, ts: 100 - n })),
})
const mixed = (...stream_array) => ({ _type: 'ChronologicalStreamMixer', stream_array })
const ranked = (size) => ({
  _type: 'CandidatePipeline',
  sources: [{ _type: 'RecentSource' }],
  selector: { _type: 'TopKScoreSelector', size },
})

it('carries cursors across a deploy that edits, reorders or removes their templates', async () => {
  const before = project('before', {
    same: ['same.1', ranked(6)],
    edited: ['edited.1', ranked(6)],
    reordered: ['reordered.1', mixed(list('a', 9), list('b', 3))],
    removed: [
      'removed.1',
      { _type: 'RankedStream', inner: { _type: 'RecentSource' }, ranker: { _type: 'RandomRanker' } },
    ],
  })
  const after = project('after', {
    same: ['same.1', ranked(6)],
    edited: ['edited.1', ranked(7)],
    reordered: ['reordered.1', mixed(list('b', 3), list('a', 9))],
    removed: ['removed.2', { _type: 'RecentSource' }],
    guide: ['guide.1', blocks('yaml').at(-1)],
  })
  const scrolls = ['same', 'edited', 'reordered', 'removed'].flatMap((feed) =>
    ['reader', undefined].map((viewer) => ({ feed, viewer })),
  )

  await deployed(before, async () => {
    await send(posts('p', 12))
    for (const scroll of scrolls) {
      const first = await page(scroll.feed, scroll.viewer, { limit: 2 })
      scroll.read = [first, await page(scroll.feed, scroll.viewer, { limit: 3, cursor: first.cursor })]
    }
    // A call that reaches the Viewer behind its last save.
    await send(follow('reader', 'nobody'))
  })

  await deployed(after, async () => {
    for (const { feed, viewer, read } of scrolls) {
      const rest = await pages(feed, viewer, 3, read.at(-1).cursor)
      const served = idsIn([...read, ...rest])
      expect([feed, served.length, new Set(served).size]).toEqual([feed, 12, 12])
      expect(rest[0].template).toBe(`test/${feed}.${feed === 'removed' ? 2 : 1}`)
    }

    await send(
      post('question', 'a', { text: 'Is this a question?' }),
      post('plain', 'b', { text: 'This one is not' }),
    )
    const [first, second] = await pages('guide', 'reader', 2)
    expect([idsOf(first.items), idsOf(second.items)]).toEqual([
      ['tip-0', 'question'],
      ['tip-1', 'plain'],
    ])
    expect(first.items[0].data).toEqual({ text: 'Follow some accounts' })
  })
})

it('compiles the code of the guide to components', () => {
  const root = project('types', {})
  writeFileSync(
    join(root, 'tsconfig.guide.json'),
    JSON.stringify({ extends: './tsconfig.json', include: ['components.ts'] }),
  )
  const { status, stdout } = spawnSync(resolve('node_modules/.bin/tsc'), ['-p', 'tsconfig.guide.json'], {
    cwd: root,
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})
