import { expect, it } from 'vitest'
import type { FeedEvent } from '../../../src/common/events/schema.ts'
import { readHistories } from '../../../src/node/training/dataset.ts'
import { makeExamples } from '../../../src/node/training/examples.ts'

function post(id: string, more: object = {}): FeedEvent {
  return { type: 'post', id, author_id: `author of ${id}`, text: id, created_at: 0, ...more }
}

function act(postId: string, at: number, more: object = {}): FeedEvent {
  return { type: 'action', user_id: 'ann', post_id: postId, action: 'like', at, ...more }
}

async function history(events: FeedEvent[], until?: number): Promise<string[] | undefined> {
  const histories = await readHistories([...events, post('a'), post('b'), post('c')], until)
  return histories.get('ann')?.map((one) => `${one.post.id}:${[...one.actions]}`)
}

it('merges the actions on a post, and lets a repeat move its time', async () => {
  const events = [act('a', 1), act('b', 2, { action: 'click' }), act('b', 3), act('a', 4)]
  expect(await history(events)).toEqual(['b:click,like', 'a:like'])
})

it('lets the later of an action and its undo win, in any order of arrival', async () => {
  const events = [act('a', 2, { undo: true }), act('a', 1), act('b', 4), act('b', 3, { undo: true })]
  expect(await history(events)).toEqual(['b:like'])
})

it('counts an action on a repost for its original', async () => {
  const reposts = [
    post('r', { repost_of: 'a' }),
    post('x', { repost_of: 'y' }),
    post('y', { repost_of: 'x' }),
  ]
  expect(await history([...reposts, act('r', 1), act('x', 2)])).toEqual(['a:like'])
})

it('leaves out deleted posts, deleted users and unknown posts', async () => {
  const events = [act('a', 1), act('b', 2), act('c', 3), act('unknown', 4)]
  const deletes: FeedEvent[] = [
    { type: 'post.delete', id: 'a' },
    { type: 'user.delete', id: 'author of b' },
  ]
  expect(await history([...events, ...deletes])).toEqual(['c:like'])
  expect(await history([...events, { type: 'user.delete', id: 'ann' }])).toBeUndefined()
})

it('knows nothing from the cutoff on', async () => {
  expect(await history([act('a', 1), act('b', 5), act('a', 6, { undo: true })], 5)).toEqual(['a:like'])
})

it('keeps a post from before the cutoff that was stored after it, as an export of an import has', async () => {
  expect(await history([post('imported', { at: 9 }), act('imported', 1)], 5)).toEqual(['imported:like'])
})

it("predicts only interest in other people's posts, across stretches", async () => {
  const posts = [...'abcef'].map((id) => post(id))
  const actions = [
    act('a', 1),
    act('b', 2),
    act('c', 3),
    act('d', 4),
    act('e', 5),
    act('f', 6, { action: 'report' }),
  ]
  const histories = await readHistories([...posts, post('d', { author_id: 'ann' }), ...actions])
  const targets = makeExamples(histories, 2).flatMap((example) => example.targets)
  expect(targets.map(({ postId, row }) => `${postId} after ${row}`)).toEqual([
    'b after 1',
    'c after 2',
    'e after 2',
  ])
})
