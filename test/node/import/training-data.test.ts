import { afterEach, expect, it, vi } from 'vitest'
import { readTrainingData } from '../../../src/node/cli/training-data.ts'
import { findTargets } from '../../../src/node/training/targets.ts'
import { file } from './files.ts'

afterEach(() => vi.restoreAllMocks())

async function targetsOf(options) {
  vi.spyOn(console, 'error').mockImplementation(() => {})
  const { log } = await readTrainingData({ defaultAction: 'like', ...options })
  return findTargets(log).map(({ userId, post }) => `${userId} ${post.id}`)
}

it.each([
  ['with times', 'user,item,time\nv,2,1710000003\nv,1,1710000002\nu,1,1710000001\n'],
  ['without times', 'user,item\nu,1\nv,1\nv,2\n'],
])('trains on actions %s and no posts', async (_, content) => {
  expect(await targetsOf({ actions: file(content) })).toEqual(['u 1', 'v 1', 'v 2'])
})

it('still leaves out actions on posts that a posts file lacks', async () => {
  const files = { posts: file('id,author_id\n1,a\n'), actions: file('user,item\nu,1\nu,2\n') }
  expect(await targetsOf(files)).toEqual(['u 1'])
})
