import { describe, expect, it, vi } from 'vitest'
import { showsInterest } from '../../../src/common/model/features.ts'
import type { HistoryEntry, PostContent } from '../../../src/common/model/types.ts'
import { similarity } from '../../../src/common/model/vectors.ts'
import { simulateCommunity } from '../../../src/node/demo/community.ts'
import { readHistories } from '../../../src/node/training/dataset.ts'
import { loadTowers } from '../../../src/node/training/model-folder.ts'
import strangers from './strangers.json' with { type: 'json' }

vi.setConfig({ testTimeout: 60_000 })

const towers = await loadTowers('models/demo')
let written = 0

function write(frames: readonly string[], subject: string): PostContent[] {
  return frames.map((frame) => {
    written++
    return { id: `p${written}`, authorId: `writer-${written}`, text: frame.replace('_', subject) }
  })
}

function acted(action: string, posts: readonly PostContent[]): HistoryEntry[] {
  return posts.map((post, at) => ({ post, action, at }))
}

async function embedStranger(history: readonly HistoryEntry[]): Promise<Int8Array> {
  return (await towers.embedViewer('stranger', history)) ?? expect.unreachable()
}

async function scores(history: readonly HistoryEntry[], posts: readonly PostContent[]): Promise<number[]> {
  const viewer = await embedStranger(history)
  return (await towers.embedPosts(posts)).map((vector) => similarity(viewer, vector))
}

function mean(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0) / values.length
}

describe('on another community', () => {
  const { liked, fresh } = strangers.English

  it.each(Object.entries(strangers))('puts the subject of five likes first, in %s', async (_, language) => {
    const posts = language.subjects.flatMap((subject) => write(language.fresh, subject))
    const each = language.fresh.length
    const shares: number[] = []
    for (const [index, subject] of language.subjects.entries()) {
      const all = await scores(acted('like', write(language.liked, subject)), posts)
      const cutoff = all.toSorted((a, b) => b - a)[each - 1] ?? 1
      shares.push(mean(all.slice(index * each, (index + 1) * each).map((score) => Number(score >= cutoff))))
    }
    expect(mean(shares)).toBeGreaterThanOrEqual(0.95)
    expect(Math.min(...shares)).toBeGreaterThanOrEqual(0.8)
  })

  it('takes an unknown action as interest, and a negative one as the opposite', async () => {
    const history = [...acted('applaud', write(liked, 'ferrets')), ...acted('hide', write(liked, 'opera'))]
    const about = async (subject: string): Promise<number> =>
      mean(await scores(history, write(fresh, subject)))
    expect(await about('ferrets')).toBeGreaterThan(0.2)
    expect(await about('opera')).toBeLessThan(-0.2)
  })

  it('finds one new word among words that it learned in the simulation', async () => {
    const frames = ['The dough knows _', 'Clouds arrived with _', 'Headwind and _', 'Compost for _', 'Oven _']
    const history = acted('like', write(frames, 'ferrets'))
    const on = await scores(
      history,
      write(['Saturn from the balcony, and _', 'Gravel bikes and _'], 'ferrets'),
    )
    const off = await scores(history, write(['Sourdough starter and _', 'Rye flour and _'], 'croissants'))
    expect(Math.min(...on)).toBeGreaterThan(Math.max(...off) + 0.1)
  })

  it('ignores unknown post and viewer ids, and barely notices an unknown author', async () => {
    const post = { id: 'one', authorId: 'ann', text: 'Ferrets sleep eighteen hours' }
    const history = acted('like', [post])
    const [same, newId, newAuthor] = await scores(history, [
      post,
      { ...post, id: 'two' },
      { ...post, authorId: 'bo' },
    ])
    expect(newId).toBe(same)
    expect(newAuthor).toBeGreaterThan(0.9)
    expect(await towers.embedViewer('x', history)).toEqual(await towers.embedViewer('y', history))
  })

  it('matches posts without text by their author', async () => {
    const photo = (id: string, authorId: string): PostContent => ({ id, authorId, text: '' })
    const [same, other] = await scores(acted('like', [photo('a', 'ann')]), [
      photo('b', 'ann'),
      photo('c', 'bo'),
    ])
    expect(same).toBeGreaterThan(0.9)
    expect(other).toBeLessThan(0.3)
  })
})

it("prefers a simulated reader's next posts to other readers', in a week it never saw", async () => {
  const histories = await readHistories(simulateCommunity({ now: Date.UTC(2027, 0), days: 7 }))
  const readers = [...histories.values()]
    .map((engagements) => engagements.filter(showsInterest).map(({ post }) => post))
    .filter((posts) => posts.length >= 15)
  const next = readers.flatMap((posts) => posts.slice(10, 15))
  const vectors = await towers.embedPosts(next)
  const wins: number[] = []
  for (const [index, posts] of readers.entries()) {
    const viewer = await embedStranger(acted('like', posts.slice(0, 10)))
    const all = vectors.map((vector) => similarity(viewer, vector))
    const own = all.splice(index * 5, 5)
    wins.push(...own.map((score) => mean(all.map((other) => Number(score > other)))))
  }
  expect(mean(wins)).toBeGreaterThan(0.65)
})
